import { digest, type Runner, readText } from '#core';
import { findFrontmatter, outlineFences } from '#markdown';
import type { DevServer } from '../context.js';
import type { Executions, Tracked } from '../executions.js';
import type { Ledger } from '../ledger.js';
import type { Log } from '../log.js';
import { isStoredAs } from '../stored-pages.js';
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
  executions: Executions;
  ledger: Ledger;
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
    this.#refresher = new Refresher(parts.ledger);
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
    const tracked = this.#parts.executions.get(path);
    if (tracked) this.#onPageSaved(tracked, readText(path));
    this.#reviewSoon();
  }

  #onPageSaved(tracked: Tracked, text: string | undefined): void {
    const { executions, ledger } = this.#parts;
    const { path = '' } = tracked.page;
    if (text === undefined) {
      executions.forget(path);
      return;
    }
    if (outline(text) === outline(tracked.page.text)) {
      // Only the prose changed. A run under way stays valid, and so does one that may have written this itself.
      if (runningSince(executions.all(), performance.now() - WATCHER_LAG_MS).length > 0) return;
      this.#loopGuard.reset(tracked.plan.name);
      // Astro does not render a stored page whose text is the same.
      if (text !== tracked.page.text || !ledger.get(path)) tracked.isOutdated = true;
      return;
    }
    this.#loopGuard.reset(tracked.plan.name);
    executions.cancel(tracked);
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
    const { runner, executions } = this.#parts;
    const pages = executions.all().filter(({ dependencies, isOutdated }) => dependencies && !isOutdated);
    const current = await Promise.all(pages.map(({ plan }) => runner.dependencies(plan)));
    const suspects = runningSince(executions.all(), this.#lastReview);
    this.#lastReview = started;

    const stale = pages.filter((tracked, index) => {
      const isSuperseded = executions.get(tracked.page.path ?? '') !== tracked || tracked.isOutdated;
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
    for (const tracked of executions.all()) this.#renderIfAbandoned(tracked);
  }

  #renew(tracked: Tracked): void {
    const { executions, ledger, log, runner } = this.#parts;
    const { path = '' } = tracked.page;
    const isUnderWay = tracked.finishedAt === undefined;
    if (isUnderWay) executions.restart(tracked);
    else tracked.isOutdated = true;
    // A render that is waiting for the run takes the restarted one.
    if (!isUnderWay) this.#announce(path);
    if (!ledger.get(path)) return;
    void executions.check(tracked.page).then((outcome) => {
      log.page(outcome, runner.project.root);
      this.#reviewSoon();
      if (!outcome.cancelled && ledger.get(path) && !isStoredAs(ledger, path, outcome)) this.#renderStored();
    });
  }

  /** A save during Astro's first sync cancels a run, but Astro is not listening yet and keeps that render. */
  #renderIfAbandoned({ page, controller, finishedAt = Infinity }: Tracked): void {
    const { executions, ledger } = this.#parts;
    const { path = '' } = page;
    if (
      !controller.signal.aborted ||
      performance.now() - finishedAt < RENDER_PATIENCE_MS ||
      !ledger.get(path)
    )
      return;
    executions.forget(path);
    this.#renderStored();
  }

  /** Make Vite load the page again, and the browser with it. */
  #announce(path: string): void {
    this.#announcing = true;
    try {
      this.#devServer?.server.watcher.emit('change', path);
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
function outline(text: string): string {
  const fences = outlineFences(text).filter(({ meta }) => meta.includes('exec'));
  return digest([
    findFrontmatter(text)?.body.match(/^\[?exec\b.*(?:\n(?:\s|$).*)*/m)?.[0],
    fences.map(({ lang, meta, source }) => [lang, meta, source]),
  ]);
}
