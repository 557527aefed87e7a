import { mkdirSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { findOnPath } from './programs.js';

const PAGERS = ['less', 'more'];

/**
 * On a terminal, a pager that is called by name waits for a key, and no option stops that for every input.
 * Writes stand-ins into `folder` that give the real pagers a pipe, and returns `path` with them in front.
 */
export function bypassPagers(path: string, folder: string, bash: string): string {
  mkdirSync(folder);
  for (const name of PAGERS) {
    const real = findOnPath(name, path);
    if (!real) continue;
    const command = [bash, '--norc', '-o', 'pipefail', '-c', '"$0" "$@" | cat', real].map(quote).join(' ');
    writeFileSync(join(folder, name), `#!/bin/sh\nexec ${command} "$@"\n`, { mode: 0o755 });
  }
  return folder + delimiter + path;
}

/** For /bin/sh, which may not read the `$'…'` that the shell package writes. */
function quote(word: string): string {
  return `'${word.replaceAll("'", "'\\''")}'`;
}
