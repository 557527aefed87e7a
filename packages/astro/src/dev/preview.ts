import { digest, isExecFence, type Runner, readText } from '#core';
import { findFrontmatter, outlineFences } from '#markdown';
import type { DevServer } from '../astro-setup.js';
import { announcePage } from '../internals/dev-server.js';
import type { Log } from '../pages/log.js';
import type { SharedRuns, Tracked } from '../pages/shared-runs.js';
import type { StoreRecords } from '../store/records.js';
import { isStoredAs } from '../store/stored-pages.js';
import { LoopGuard, runningSince } from './loop-guard.js';
import { Refresher } from './refresher.js';

const DEBOUNCE_MS = 40;
const SHORTEST_POLL_MS = 1000;
// Polling may take one part in this many of the time.
const POLL_RATIO = 30;
// How late the watcher can be with a change that a block made.
const WATCHER_LAG_MS = 300;
// How long Astro gets to render a saved page by itself.
const RENDER_PATIENCE_MS = 1000;

interface Parts {
  runner: Runner;
  runs: SharedRuns;
  records: StoreRecords;
  log: Log;
}

/** Keeps the pages in `astro dev` in step with the files they depend on. */
export class Preview {
  readonly #parts: Parts;
  readonly #loopGuard = new LoopGuard();
  readonly #refresher: Refresher;
  #devServer: DevServer | undefined;
  #timer: NodeJS.Timeout | undefined;
  #reviewing = false;
  #wantsReview = false;
  #lastReview = 0;
  #announcing = false;
  #closed = false;

  constructor(parts: Parts) {
    this.#parts = parts;
    this.#refresher = new Refresher(parts.records);
  }

  attach(devServer: DevServer): void {
    this.#devServer = devServer;
    this.#refresher.attach(devServer);
    const { watcher } = devServer.server;
    for (const event of ['add', 'change', 'unlink'] as const) {
      // Ahead of Astro's listeners, which start a render.
      watcher.prependListener(event, (path: string) => this.#onFileEvent(path));
    }
    this.#reviewSoon();
  }

  onRender(path: string): void {
    this.#refresher.noteRender(path);
    this.#reviewSoon();
  }

  close(): void {
    this.#closed = true;
    clearTimeout(this.#timer);
  }

  #onFileEvent(path: string): void {
    if (this.#announcing || this.#closed) return;
    this.#refresher.noteSave(path);
    const tracked = this.#parts.runs.get(path);
    if (tracked) this.#onPageSaved(tracked, readText(path));
    this.#reviewSoon();
  }

  #onPageSaved(tracked: Tracked, text: string | undefined): void {
    const { runs, records } = this.#parts;
    const { path = '' } = tracked.page;
    if (text === undefined) {
      runs.forget(path);
      return;
    }
    const isAuto = tracked.plan.blocks.some((block) => block.isAuto);
    if (outline(text, isAuto) === outline(tracked.page.text, isAuto)) {
      // Only the prose changed. A run under way stays valid, and so does one that may have written this itself.
      if (runningSince(runs.all(), performance.now() - WATCHER_LAG_MS).length > 0) return;
      this.#loopGuard.reset(tracked.plan.name);
      // Astro does not render a stored page whose text is the same.
      if (text !== tracked.page.text || !records.get(path)) tracked.isOutdated = true;
      return;
    }
    this.#loopGuard.reset(tracked.plan.name);
    runs.cancel(tracked);
  }

  #reviewSoon(): void {
    this.#wantsReview = true;
    if (!this.#reviewing) this.#schedule(DEBOUNCE_MS);
  }

  #schedule(delay: number): void {
    clearTimeout(this.#timer);
    if (this.#closed || !this.#devServer) return;
    this.#timer = setTimeout(async () => {
      const started = performance.now();
      this.#reviewing = true;
      this.#wantsReview = false;
      await this.#review(started).catch((error: Error) =>
        this.#warn(`Could not check for changes: ${error.message}`),
      );
      this.#reviewing = false;
      // Vite does not watch programs on PATH, node_modules or the rest of a monorepo, so we also poll.
      const pause = Math.max(SHORTEST_POLL_MS, (performance.now() - started) * POLL_RATIO);
      this.#schedule(this.#wantsReview ? DEBOUNCE_MS : pause);
    }, delay).unref();
  }

  async #review(started: number): Promise<void> {
    const { runner, runs } = this.#parts;
    const pages = runs.all().filter(({ dependencies, isOutdated }) => dependencies && !isOutdated);
    const current = await Promise.all(pages.map(({ plan }) => runner.dependencies(plan)));
    const suspects = runningSince(runs.all(), this.#lastReview);
    this.#lastReview = started;

    const stale = pages.filter((tracked, index) => {
      const isSuperseded = runs.get(tracked.page.path ?? '') !== tracked || tracked.isOutdated;
      if (isSuperseded || current[index] === tracked.dependencies) return false;
      const verdict = this.#loopGuard.judge(tracked, current[index], suspects);
      if (verdict === 'stop') {
        this.#warn(
          `${tracked.plan.name} depends on files that keep changing while blocks run, so it will not run again until the next ` +
            'save. If a block writes them, have git ignore them, or name only the real inputs in `inputs`.',
        );
      }
      if (verdict === 'stop' || verdict === 'stopped') tracked.dependencies = current[index];
      return verdict === 'run';
    });
    for (const tracked of stale) this.#renew(tracked);
    for (const tracked of runs.all()) this.#renderIfAbandoned(tracked);
  }

  #renew(tracked: Tracked): void {
    const { runs, records, log, runner } = this.#parts;
    const { path = '' } = tracked.page;
    const isUnderWay = tracked.finishedAt === undefined;
    if (isUnderWay) runs.restart(tracked);
    else tracked.isOutdated = true;
    // A render that is waiting for the run takes the restarted one.
    if (!isUnderWay) this.#announce(path);
    if (!records.get(path)) return;
    void runs.check(tracked.page).then((outcome) => {
      log.page(outcome, runner.project.root);
      this.#reviewSoon();
      if (!outcome.cancelled && records.get(path) && !isStoredAs(records, path, outcome))
        this.#renderStored();
    });
  }

  /** A save during Astro's first sync cancels a run, but Astro is not listening yet and keeps that render. */
  #renderIfAbandoned({ page, controller, finishedAt = Infinity }: Tracked): void {
    const { runs, records } = this.#parts;
    const { path = '' } = page;
    if (
      !controller.signal.aborted ||
      performance.now() - finishedAt < RENDER_PATIENCE_MS ||
      !records.get(path)
    )
      return;
    runs.forget(path);
    this.#renderStored();
  }

  #announce(path: string): void {
    this.#announcing = true;
    try {
      if (this.#devServer) announcePage(this.#devServer, path);
    } finally {
      this.#announcing = false;
    }
  }

  #renderStored(): void {
    this.#refresher.refresh().catch((error: Error) => this.#warn(`Could not refresh: ${error.message}`));
  }

  #warn(message: string): void {
    this.#parts.log.event({ type: 'warning', message });
  }
}

/** All of a page that can affect how it runs. */
function outline(text: string, isAuto: boolean): string {
  const fences = outlineFences(text).filter(
    (fence) => fence.meta.includes('exec') || isExecFence(fence, isAuto),
  );
  return digest([
    findFrontmatter(text)?.body.match(/^\[?exec\b.*(?:\n(?:\s|$).*)*/m)?.[0],
    fences.map(({ lang, meta, source }) => [lang, meta, source]),
  ]);
}
