import { existsSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { digest } from '#page';
import type { Scope } from '#shell';

/** The text of /bin/sh scripts, by the name of the program that each stands in for. */
export type StandIns = Record<string, string>;

/** Make `standIns` the page's `bin`. Pages with the same ones share a folder, so that most write nothing. */
export function installStandIns(standIns: StandIns, scope: Scope): void {
  const shared = join(dirname(scope.folder), `bin-${digest(standIns)}`);
  if (!existsSync(shared)) writeScripts(standIns, shared);
  symlinkSync(shared, join(scope.folder, 'bin'));
}

/** A script finds the page's private folder in `$page`. */
export function writeScripts(standIns: StandIns, folder: string): void {
  mkdirSync(folder, { recursive: true });
  for (const [name, body] of Object.entries(standIns)) {
    writeFileSync(join(folder, name), `#!/bin/sh\npage=\${0%/bin/*}\n${body}\n`, { mode: 0o755 });
  }
}
