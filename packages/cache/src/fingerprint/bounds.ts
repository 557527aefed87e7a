import { setImmediate as nextTurn } from 'node:timers/promises';

export const LONGEST_STEP_MS = 15_000;
export const MOST_FILES = 500_000;
const LONGEST_TURN_MS = 20;

/** What a page depends on cannot be told in reasonable time, so the page runs. */
export class OutOfBounds extends Error {}

export function tooSlow(task: string): OutOfBounds {
  return new OutOfBounds(`${task} took more than ${LONGEST_STEP_MS / 1000} s`);
}

/** For a long loop to await at each step. It lets signals and running pages through, and ends a loop that takes too long. */
export function pace(task: string, limit = LONGEST_STEP_MS): () => Promise<void> | undefined {
  const started = performance.now();
  let turnStarted = started;
  return () => {
    const now = performance.now();
    if (now - started > limit) throw tooSlow(task);
    if (now - turnStarted < LONGEST_TURN_MS) return undefined;
    return nextTurn().then(() => {
      turnStarted = performance.now();
    });
  };
}
