import { existsSync, mkdtempSync, readdirSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { system } from '../system.js';

export function createFolder(): string {
  try {
    return realpathSync.native(mkdtempSync(join(system.temporaryFolder(), 'bash-exec-')));
  } catch (cause) {
    const { code } = cause as NodeJS.ErrnoException;
    throw new Error(
      `Cannot make a scratch folder in ${system.temporaryFolder()} (${code}). Free some space, or set TMPDIR to a writable folder.`,
      { cause },
    );
  }
}

/** The launcher's folder holds a numbered one for each scope that is open. */
export function listScopeFolders(folder: string): string[] {
  return (existsSync(folder) ? readdirSync(folder) : [])
    .filter((name) => /^\d+$/.test(name))
    .map((name) => join(folder, name));
}
