import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';

/** The launcher's folder holds a numbered one for each scope that is open. */
export function listScopeFolders(folder: string): string[] {
  return (existsSync(folder) ? readdirSync(folder) : [])
    .filter((name) => /^\d+$/.test(name))
    .map((name) => join(folder, name));
}
