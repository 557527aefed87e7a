import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { LONGEST_STEP_MS, OutOfBounds } from './bounds.js';
import { fact, type State } from './state.js';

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

/** The current commit, its branch, and the tags. */
export async function describeHistory(folder: string): Promise<State> {
  const head = askGit(folder, 'rev-parse', 'HEAD', '--symbolic-full-name', 'HEAD');
  return fact(await Promise.all([head, askGit(folder, 'show-ref', '--tags')]));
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
