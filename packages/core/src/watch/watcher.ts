import { digest, readText } from '#page';
import { LoopGuard } from './loop-guard.js';
import type { LatestRun, SharedRuns } from './shared-runs.js';

const DEBOUNCE_MS = 40;
const SHORTEST_POLL_MS = 500;
// Polling may take one part in this many of the time.
const POLL_RATIO = 30;
// The same, while a page is known to be out of date and waits only for its files to be quiet.
const URGENT_POLL_RATIO = 2;

export interface WatchHandlers {
  /**
   * Something that the page depends on has changed. A run that was under way has been started again, and whoever
   * waits for it gets the new result. One that had finished is now outdated, so the next `check` runs the page.
   */
  onStale(run: LatestRun): void;
  /** The file no longer has the text that was given to `noteText`. It may be gone. */
  onSave?(path: string, text: string | undefined): void;
  onWarning(message: string): void;
  afterPoll?(): void;
}

/**
 * Tells a host that goes on for long which of its pages have to run again. It polls, because no file watcher sees
 * programs on PATH, node_modules or the rest of a monorepo. It does not keep the process alive.
 */
export class Watcher {
  readonly #runs: SharedRuns;
  readonly #handlers: WatchHandlers;
  readonly #loopGuard = new LoopGuard();
  readonly #texts = new Map<string, string | undefined>();
  #timer: NodeJS.Timeout | undefined;
  #isPolling = false;
  #wantsPoll = false;
  #isUrgent = false;
  #lastPoll = 0;
  #isClosed = false;

  constructor(runs: SharedRuns, handlers: WatchHandlers) {
    this.#runs = runs;
    this.#handlers = handlers;
    this.pollSoon();
  }

  /** Follow the file itself too, from this text on. */
  noteText(path: string, text: string | undefined): void {
    this.#texts.set(path, text);
  }

  followsText(path: string): boolean {
    return this.#texts.has(path);
  }

  /** The author is known to have acted on this page, so what happened before was no loop. */
  noteEdit(path: string): void {
    this.#loopGuard.reset(path);
  }

  /** For a host that has heard of a change. */
  pollSoon(): void {
    this.#wantsPoll = true;
    if (!this.#isPolling) this.#schedule(DEBOUNCE_MS);
  }

  close(): void {
    this.#isClosed = true;
    clearTimeout(this.#timer);
  }

  #schedule(delay: number): void {
    clearTimeout(this.#timer);
    if (this.#isClosed) return;
    this.#timer = setTimeout(async () => {
      const started = performance.now();
      this.#isPolling = true;
      this.#wantsPoll = false;
      this.#isUrgent = false;
      await this.#poll(started).catch((error: Error) =>
        this.#handlers.onWarning(`Could not check for changes: ${error.message}`),
      );
      this.#isPolling = false;
      const ratio = this.#isUrgent ? URGENT_POLL_RATIO : POLL_RATIO;
      const pause = Math.max(SHORTEST_POLL_MS, (performance.now() - started) * ratio);
      this.#schedule(this.#wantsPoll ? DEBOUNCE_MS : pause);
    }, delay).unref();
  }

  async #poll(started: number): Promise<void> {
    const runs = this.#runs;
    const followed = runs.all().filter(({ dependencies, isOutdated }) => dependencies && !isOutdated);
    const current = new Map(
      await Promise.all(
        followed.map(async (run) => [run, await runs.runner.dependencies(run.plan)] as const),
      ),
    );
    if (this.#isClosed) return;
    const suspects = runs.runningSince(this.#lastPoll);
    this.#lastPoll = started;

    for (const path of new Set([...this.#texts.keys(), ...followed.map((run) => run.path)])) {
      const run = runs.get(path);
      const text = this.#texts.has(path) ? readText(path) : undefined;
      const isSaved = text !== this.#texts.get(path);
      const isStale = run && !run.isOutdated && current.has(run) && current.get(run) !== run.dependencies;
      if (!isSaved && !isStale) continue;

      const verdict = run ? this.#loopGuard.judge(run, digest([text, current.get(run)]), suspects) : 'run';
      this.#isUrgent ||= verdict === 'wait' && run?.finishedAt !== undefined;
      if (verdict === 'wait') continue;
      if (isSaved) this.#texts.set(path, text);
      if (run && verdict !== 'run') {
        if (isStale) run.dependencies = current.get(run);
        if (verdict === 'stop') this.#handlers.onWarning(describeLoop(run));
        continue;
      }
      if (isStale && run.finishedAt === undefined) runs.restart(run);
      else if (isStale) run.isOutdated = true;
      // A host that reads the page again has no use for its old plan.
      if (isSaved) this.#handlers.onSave?.(path, text);
      else if (isStale) this.#handlers.onStale(run);
    }
    this.#handlers.afterPoll?.();
  }
}

function describeLoop({ plan }: LatestRun): string {
  return (
    `${plan.name} depends on files that keep changing while blocks run, so it will not run again until the next ` +
    'save. If a block writes them, have it write to `$TMPDIR` instead. If the page does not name them, it is enough ' +
    'to list its real inputs in `inputs`.'
  );
}
