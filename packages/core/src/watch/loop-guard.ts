import type { LatestRun } from './shared-runs.js';

const MOST_IN_A_ROW = 2;
const QUIET_MS = 2000;

interface Streak {
  restarts: number;
  reruns: number;
  /** When the page was last set off. */
  at: number;
  /** The state of the files while the page waits for its last run, and since when it has held. */
  quiet?: { state: string | undefined; since: number };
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
   * @param state Of the page and what it depends on, now.
   * @param suspects The runs that were under way at some time when the change could have been made.
   */
  judge({ path, finishedAt }: LatestRun, state: string | undefined, suspects: LatestRun[]): Verdict {
    const now = performance.now();
    const last = this.#streaks.get(path);
    if (last?.quiet && last.quiet.state === state) {
      if (now - last.quiet.since < QUIET_MS) return 'wait';
      this.#streaks.set(path, { restarts: MOST_IN_A_ROW, reruns: MOST_IN_A_ROW, at: now, end: 'stop' });
      return 'run';
    }
    // A loop needs a run that the last change set off. One that began before it is just slow.
    const goesOn = last && suspects.some(({ startedAt }) => startedAt >= last.at);
    const streak: Streak = goesOn ? last : { restarts: 0, reruns: 0, at: 0 };
    this.#streaks.set(path, streak);
    if (finishedAt === undefined) {
      if (streak.restarts === MOST_IN_A_ROW) return 'wait';
      streak.restarts++;
    } else if (streak.end) {
      const verdict = streak.end;
      streak.end = 'stopped';
      return verdict;
    } else if (streak.reruns === MOST_IN_A_ROW) {
      streak.quiet = { state, since: now };
      return 'wait';
    } else {
      streak.reruns++;
    }
    streak.at = now;
    return 'run';
  }

  reset(path: string): void {
    this.#streaks.delete(path);
  }
}
