import type { Tracked } from '../executions.js';

const MOST_IN_A_ROW = 2;

interface Streak {
  restarts: number;
  reruns: number;
  /** When the page was last set off. */
  at: number;
}

/**
 * `run`: now, in place of a run under way. `wait`: ask again when that run has finished.
 * `stop`: leave the page as it is. `stopped`: the same, and it was said before.
 */
type Verdict = 'run' | 'wait' | 'stop' | 'stopped';

/**
 * A file that changes while a page is running may have been saved by the author or written by a block, and
 * nothing tells which. So such changes set off a page only so many times in a row. Any other ends the streak.
 */
export class LoopGuard {
  readonly #streaks = new Map<string, Streak>();

  /** @param suspects The runs that were under way at some time when the change could have been made. */
  judge({ plan, finishedAt }: Tracked, suspects: Tracked[]): Verdict {
    const last = this.#streaks.get(plan.name);
    // A loop needs a run that the last change set off. One that began before it is just slow.
    const goesOn = last && suspects.some(({ startedAt }) => startedAt >= last.at);
    const streak = goesOn ? last : { restarts: 0, reruns: 0, at: 0 };
    this.#streaks.set(plan.name, streak);
    const isUnderWay = finishedAt === undefined;
    if (isUnderWay && streak.restarts === MOST_IN_A_ROW) return 'wait';
    const count = isUnderWay ? ++streak.restarts : ++streak.reruns;
    if (count > MOST_IN_A_ROW) return count === MOST_IN_A_ROW + 1 ? 'stop' : 'stopped';
    streak.at = performance.now();
    return 'run';
  }

  reset(name: string): void {
    this.#streaks.delete(name);
  }
}

export function runningSince(pages: Tracked[], time: number): Tracked[] {
  return pages.filter(({ finishedAt }) => finishedAt === undefined || finishedAt >= time);
}
