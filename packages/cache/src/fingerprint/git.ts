import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { ancestorsOf } from '#page';
import { LONGEST_STEP_MS, OutOfBounds } from './bounds.js';
import type { DiskView } from './disk-view.js';
import { fact, type State } from './state.js';
import { walk } from './walk.js';

// The refs stand for the objects. The index is asked for its entries, since even `git status` writes the file.
const CHURN = /(?<!\/refs\/.*)\/(?:objects|lfs|index|sharedindex\.\w+|fsmonitor--daemon[^/]*|[^/]*\.lock|)$/;
// CI sets these anew for each job.
const CREDENTIALS = /^(?:http|credential|includeif)\..*\n/gm;

/** The topmost files and folders that git ignores. None where it cannot say. */
export async function listIgnored(folder: string): Promise<Set<string>> {
  const flags = ['-z', '--others', '--ignored', '--exclude-standard', '--directory'];
  const entries = (await askGit(folder, 'ls-files', ...flags)).split('\0').filter(Boolean);
  // Git lists a folder that holds only ignored files, and then those too.
  const tops = entries.filter(
    (entry, index) => !(entry.endsWith('/') && entries[index + 1]?.startsWith(entry)),
  );
  return new Set(tops.map((entry) => `${folder}/${entry.replace(/\/$/, '')}`));
}

/** The top of the repository that `path` lies in. */
export function repositoryOf(path: string, view: DiskView): string | undefined {
  return ancestorsOf(path).find((folder) => view.list(folder).has('.git'));
}

/**
 * What git knows of a repository. Other machines compare what any checkout of the commit has: the commit, its branch,
 * the tags and what is staged. This one follows the rest of git's folder too.
 */
export function describeGit(top: string, words: Set<string>, view: DiskView): Promise<State> {
  const showsSettings = words.has('remote') || words.has('config');
  return view.once(`git:${showsSettings}:${top}`, async () => {
    const [folder, settings, ...answers] = await Promise.all([
      askGit(top, 'rev-parse', '--git-common-dir'),
      showsSettings ? askGit(top, 'config', '--local', '--list') : '',
      askGit(top, 'rev-parse', 'HEAD', '--symbolic-full-name', 'HEAD'),
      askGit(top, 'show-ref', '--tags'),
      askGit(top, 'ls-files', '--stage', '-v'),
    ]);
    const isKept = (path: string): boolean => !CHURN.test(path);
    const files = folder ? await walk(resolve(top, folder.trim()), view, (inner) => !isKept(inner)) : [];
    const { local, stamp } = await view.net(files.filter(isKept), top);
    return { ...fact([answers, settings.replace(CREDENTIALS, '')]), local, stamp };
  });
}

async function askGit(cwd: string, ...args: string[]): Promise<string> {
  if (!existsSync(join(cwd, '.git'))) return '';
  const { execFile } = await import('node:child_process');
  // A git hook sets these for its own repository.
  const env = { ...process.env, GIT_DIR: undefined, GIT_WORK_TREE: undefined, GIT_INDEX_FILE: undefined };
  const limits = { timeout: LONGEST_STEP_MS / 3, killSignal: 'SIGKILL', maxBuffer: Infinity } as const;
  return new Promise((resolve, reject) => {
    execFile('git', args, { cwd, env, ...limits }, (error, output) => {
      if (error?.killed) reject(new OutOfBounds(`git did not answer within ${limits.timeout / 1000} s`));
      else resolve(error ? '' : output);
    }).stdin?.end();
  });
}
