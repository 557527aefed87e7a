import { setTimeout as sleep } from 'node:timers/promises';
import { signalAll, withDescendants } from './family.js';
import type { ProcessInfo } from './processes.js';

const POLL_MS = 10;

/** End a shell in mid-command, and wait while its EXIT trap runs. Returns whether it ended before `signal` fired. */
export async function stopShell(
  shell: { pid: number; exitCode: number | undefined; isLost: boolean },
  processes: ProcessInfo[],
  signal: AbortSignal,
): Promise<boolean> {
  const isOver = (): boolean => shell.exitCode !== undefined || shell.isLost;
  if (isOver()) return true;
  // The shell first, so that it does not go on to its next command. What its trap starts is not in this list.
  const family = withDescendants(
    processes.filter(({ pid }) => Math.abs(pid) === shell.pid),
    processes,
  );
  signalAll(family, 'SIGTERM');
  signalAll(family, 'SIGCONT');
  while (!isOver() && !signal.aborted) await sleep(POLL_MS);
  return isOver();
}
