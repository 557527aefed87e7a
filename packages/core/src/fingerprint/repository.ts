import { existsSync, lstatSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { readJson } from '../files.js';
import { isInside, type Project } from '../project.js';

const NEVER_LISTED = /(?:^|\/)(?:node_modules|\.git|\.astro)(?:\/|$)/;

/** The git repository around the project, or else its workspace, or else the project itself. */
export function findRepository(root: string): string {
  const ancestors = [root];
  for (let folder = root; dirname(folder) !== folder; folder = dirname(folder))
    ancestors.push(dirname(folder));
  const isWorkspace = (folder: string): boolean =>
    existsSync(join(folder, 'pnpm-workspace.yaml')) ||
    (readJson(join(folder, 'package.json')) as { workspaces?: unknown } | undefined)?.workspaces !==
      undefined;
  return ancestors.find((folder) => existsSync(join(folder, '.git'))) ?? ancestors.find(isWorkspace) ?? root;
}

/** Every file that git does not ignore, or every file where git cannot say. */
export async function listRepository(
  repository: string,
  { root, generatedFolders }: Project,
): Promise<string[]> {
  const files = await listFiles(repository, generatedFolders);
  // A project inside an ignored folder would otherwise depend on nothing.
  if (!files.some((path) => isInside(path, root))) return files.concat(walk(root, generatedFolders));
  return files;
}

async function listFiles(folder: string, skipped: string[]): Promise<string[]> {
  const entries = existsSync(join(folder, '.git')) ? await askGit(folder) : undefined;
  if (!entries) return walk(folder, skipped);
  const submodules = existsSync(join(folder, '.gitmodules'));
  const files: string[] = [];
  for (const entry of new Set(entries)) {
    const path = `${folder}/${entry.replace(/\/$/, '')}`;
    if (entry === '' || NEVER_LISTED.test(entry) || skipped.some((own) => isInside(path, own))) continue;
    const isNested =
      entry.endsWith('/') || (submodules && lstatSync(path, { throwIfNoEntry: false })?.isDirectory());
    if (isNested) for (const inner of await listFiles(path, skipped)) files.push(inner);
    else files.push(path);
  }
  return files;
}

async function askGit(folder: string): Promise<string[] | undefined> {
  const { execa } = await import('execa');
  const { stdout, failed } = await execa(
    'git',
    ['ls-files', '-z', '--cached', '--others', '--exclude-standard'],
    {
      cwd: folder,
      // A git hook sets these for its own repository.
      env: { GIT_DIR: undefined, GIT_WORK_TREE: undefined, GIT_INDEX_FILE: undefined },
      stdin: 'ignore',
      maxBuffer: Infinity,
      reject: false,
    },
  );
  return failed ? undefined : stdout.split('\0');
}

function walk(folder: string, skipped: string[]): string[] {
  try {
    return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
      const path = join(folder, entry.name);
      if (NEVER_LISTED.test(entry.name) || skipped.includes(path)) return [];
      return entry.isDirectory() ? walk(path, skipped) : path;
    });
  } catch {
    // What we cannot read, a page cannot either.
    return [];
  }
}
