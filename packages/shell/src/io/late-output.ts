import { setTimeout as sleep } from 'node:timers/promises';
import type { Scope } from '../scope.js';
import { signalAll, withDescendants } from '../terminate/family.js';
import type { Output } from './output.js';

const POLL_MS = 3;
const LONGEST_SETTLE_MS = 250;
const LONGEST_FLUSH_MS = 3000;

/** Whether `text` may send output through another process, as `exec > >(tee log)` does. */
export function startsFilter(text: string): boolean {
  return text.includes('>(');
}

/** Wait until the page's processes have nothing left to do, so that a filter has passed on what it was given. */
export async function settle(scope: Scope, longest = LONGEST_SETTLE_MS): Promise<void> {
  const deadline = performance.now() + longest;
  // Twice, because work can move from a process not yet looked at to one already seen.
  for (let idle = 0; idle < 2 && performance.now() < deadline; ) {
    await sleep(POLL_MS);
    idle = scope.processes().some(({ busy }) => busy) ? 0 : idle + 1;
  }
}

/** After the shell has ended, wait for its filters to reach the end of their input and finish. */
export async function flushFilters(scope: Scope, output: Output, jobs: number[]): Promise<void> {
  // A job holds the filter's input open.
  const processes = scope.processes();
  signalAll(
    withDescendants(
      processes.filter(({ pid }) => jobs.includes(pid)),
      processes,
    ),
    'SIGTERM',
  );

  const deadline = performance.now() + LONGEST_FLUSH_MS;
  while (!output.drain() && !output.overflowed && performance.now() < deadline) await sleep(POLL_MS);
}
