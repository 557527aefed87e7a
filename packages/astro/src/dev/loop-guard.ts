import type { Tracked } from '../executions.js';

const MOST_REPEATS = 2;

/**
 * A file that changes while a page is running may have been saved by the author or written by a block, and
 * nothing tells which. So such changes set off a page only so many times in a row. Any other resets the count.
 */
export class LoopGuard {
  readonly #repeats = new Map<string, number>();

  /** `again` means that the page may run, `stop` that it may not, and `stopped` that it was told so before. */
  judge(name: string, duringRun: boolean): 'again' | 'stop' | 'stopped' {
    const repeats = duringRun ? (this.#repeats.get(name) ?? 0) + 1 : 0;
    this.#repeats.set(name, repeats);
    if (repeats <= MOST_REPEATS) return 'again';
    return repeats === MOST_REPEATS + 1 ? 'stop' : 'stopped';
  }

  reset(name: string): void {
    this.#repeats.delete(name);
  }
}

export function wasAnyRunningSince(pages: Tracked[], time: number): boolean {
  return pages.some(({ finishedAt }) => finishedAt === undefined || finishedAt >= time);
}
