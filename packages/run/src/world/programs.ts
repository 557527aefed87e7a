import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, isAbsolute, join, resolve } from 'node:path';
import type { Project } from '#page';

export function isProgram(path: string): boolean {
  try {
    if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return false;
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

export function findOnPath(name: string, path: string): string | undefined {
  return path
    .split(delimiter)
    .filter(isAbsolute)
    .map((folder) => join(folder, name))
    .find(isProgram);
}

/** The absolute path of the bash to use. Starts no process. */
export function findBash({ options: { shell = 'bash' }, root }: Project): string {
  const frozen = 'To build without bash, commit a `cacheDir` and set BASH_EXEC_CACHE=frozen.';
  if (process.platform === 'win32') {
    throw new Error(`Blocks cannot run on Windows itself. Build inside WSL. ${frozen}`);
  }
  const bash = shell.includes('/') ? resolve(root, shell) : findOnPath(shell, process.env.PATH ?? '');
  if (bash && isProgram(bash)) return bash;
  const cause = shell.includes('/') ? 'is not a program' : 'was not found on PATH';
  throw new Error(
    `The shell "${shell}" ${cause}. Install bash, or set the \`shell\` option to its path. ${frozen}`,
  );
}
