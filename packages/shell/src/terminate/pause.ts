import { setTimeout as sleep } from 'node:timers/promises';
import { signalAll, withDescendants } from './family.js';
import type { ProcessInfo } from './processes.js';

const LONGEST_WAIT_MS = 1000;

/**
 * Stop processes until the function that this gives is called. Those that were stopped already stay so.
 *
 * @param list Gives the processes, each before its children, so that none sees its child stop.
 * @param spared These ids go on, and so do their descendants.
 */
export async function pauseProcesses(list: () => ProcessInfo[], spared: number[]): Promise<() => void> {
  const paused = new Map<number, ProcessInfo>();
  const deadline = performance.now() + LONGEST_WAIT_MS;
  // A signal takes a moment, in which a process can finish a write or start another.
  while (performance.now() < deadline) {
    const all = list();
    const exempt = withDescendants(
      all.filter(({ pid }) => spared.includes(pid)),
      all,
    );
    const left = all.filter(
      (info) => !info.stopped && !exempt.includes(info) && (info.busy || !paused.has(info.pid)),
    );
    if (left.length === 0) break;
    signalAll(left, 'SIGSTOP');
    for (const info of left) paused.set(info.pid, info);
    await sleep(1);
  }
  return () => signalAll([...paused.values()].reverse(), 'SIGCONT');
}
