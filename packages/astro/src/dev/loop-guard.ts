import type { Tracked } from '../pages/shared-runs.js';

const MOST_IN_A_ROW = 2;
const QUIET_MS = 2000;

interface Streak {
  restarts: number;
  reruns: number;
  /** When the page was last set off. */
  at: number;
  /** The state of the files while the page waits for its last run, and since when it has held. */
  quiet?: { dependencies: string | undefined; since: number };
  /** Once the last run has been set off: the verdict on a further change. */
  end?: 'stop' | 'stopped';
}

/**
 * `run`: now, in place of a run under way. `wait`: ask again later.
 * `stop`: leave the page as it is. `stopped`: the same, and it was said before.
 */
type Verdict = 'run' | 'wait' | 'stop' | 'stopped';

/**
 * A file that changes while a page is running may have been saved by the author or written by a block, and
 * nothing tells which. So such changes set off a page only so many times in a row. Any other ends the streak.
 * The last run waits until the files are quiet: an author has then stopped saving, but a block writes again.
 */
export class LoopGuard {
  readonly #streaks = new Map<string, Streak>();

  /**
   * @param dependencies What the page depends on now.
   * @param suspects The runs that were under way at some time when the change could have been made.
   */
  judge({ plan, finishedAt }: Tracked, dependencies: string | undefined, suspects: Tracked[]): Verdict {
    const now = performance.now();
    const last = this.#streaks.get(plan.name);
    if (last?.quiet && last.quiet.dependencies === dependencies) {
      if (now - last.quiet.since < QUIET_MS) return 'wait';
      this.#streaks.set(plan.name, { restarts: MOST_IN_A_ROW, reruns: MOST_IN_A_ROW, at: now, end: 'stop' });
      return 'run';
    }
    // A loop needs a run that the last change set off. One that began before it is just slow.
    const goesOn = last && suspects.some(({ startedAt }) => startedAt >= last.at);
    const streak: Streak = goesOn ? last : { restarts: 0, reruns: 0, at: 0 };
    this.#streaks.set(plan.name, streak);
    if (finishedAt === undefined) {
      if (streak.restarts === MOST_IN_A_ROW) return 'wait';
      streak.restarts++;
    } else if (streak.end) {
      const verdict = streak.end;
      streak.end = 'stopped';
      return verdict;
    } else if (streak.reruns === MOST_IN_A_ROW) {
      streak.quiet = { dependencies, since: now };
      return 'wait';
    } else {
      streak.reruns++;
    }
    streak.at = now;
    return 'run';
  }

  reset(name: string): void {
    this.#streaks.delete(name);
  }
}

export function runningSince(pages: Tracked[], time: number): Tracked[] {
  return pages.filter(({ finishedAt }) => finishedAt === undefined || finishedAt >= time);
}
