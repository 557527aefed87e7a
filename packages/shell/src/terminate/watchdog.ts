import { existsSync, mkdtempSync, readdirSync, realpathSync, rmSync } from 'node:fs';
import type { Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { FifoSupply } from '../io/fifo.js';

/** This process's temporary folder, which holds a numbered folder for each page under way. */
export interface GuardedFolder {
  path: string;
  fifos: FifoSupply;
}

let current: GuardedFolder | undefined;

/**
 * No hook fires when a build is interrupted or killed. So a small process waits for our end of its
 * stdin to close, which happens however we die, and then cleans up what is left in the folder.
 */
export async function guardedFolder(): Promise<GuardedFolder> {
  const { execa } = await import('execa');
  // A dev server can outlive the system's cleaning of its temporary folder.
  if (current && existsSync(current.path)) return current;

  const path = realpathSync(mkdtempSync(join(tmpdir(), 'bash-exec-')));
  const reaper = fileURLToPath(new URL('./reap.js', import.meta.url));
  const wait = 'read -r _; [ -d "$3" ] && exec "$@"';
  const watchdog = execa('/bin/sh', ['-c', wait, 'bash-exec-watchdog', process.execPath, reaper, path], {
    stdio: ['pipe', 'ignore', 'ignore'],
    cwd: '/',
    extendEnv: false,
    detached: true,
    cleanup: false,
    reject: false,
  });
  watchdog.unref();
  (watchdog.stdin as Socket).unref();
  process.once('exit', () => {
    if (existsSync(path) && listScopeFolders(path).length === 0)
      rmSync(path, { recursive: true, force: true });
  });
  current = { path, fifos: new FifoSupply(path) };
  return current;
}

export function listScopeFolders(path: string): string[] {
  return readdirSync(path)
    .filter((name) => /^\d+$/.test(name))
    .map((name) => join(path, name));
}
