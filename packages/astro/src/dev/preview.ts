import {
  digest,
  isExecFence,
  type LatestRun,
  MARKDOWN_FILE,
  readText,
  type SharedRuns,
  Watcher,
} from '#core';
import { findFrontmatter, outlineFences, readPage } from '#markdown';
import type { DevServer } from '../astro-setup.js';
import { announcePage } from '../internals/dev-server.js';
import type { Log } from '../pages/log.js';
import { shareSeries } from '../pages/series.js';
import type { StoreRecords } from '../store/records.js';
import { isStoredAs } from '../store/stored-pages.js';
import { Refresher } from './refresher.js';

// How late the watcher can be with a change that a block made.
const WATCHER_LAG_MS = 300;
// How long Astro gets to render a saved page by itself.
const RENDER_PATIENCE_MS = 1000;

interface Parts {
  runs: SharedRuns;
  records: StoreRecords;
  log: Log;
  /** Whether the toolbar lists something of this run. */
  hasProblems(run: LatestRun): boolean;
  /** A page's results may no longer hold. */
  onChange(path: string): void;
}

/** Keeps the pages in `astro dev` in step with the files they depend on. */
export class Preview {
  readonly #parts: Parts;
  readonly #refresher: Refresher;
  /** When each run was first found to be outdated. */
  readonly #outdatedAt = new WeakMap<LatestRun, number>();
  #watcher: Watcher | undefined;
  #devServer: DevServer | undefined;
  #announcing = false;

  constructor(parts: Parts) {
    this.#parts = parts;
    this.#refresher = new Refresher(parts.records);
  }

  attach(devServer: DevServer): void {
    const { runs } = this.#parts;
    this.#devServer = devServer;
    this.#refresher.attach(devServer);
    this.#watcher?.close();
    this.#watcher = new Watcher(runs, {
      onStale: (run) => this.#renew(run),
      // Vite's watcher drops a save that comes within 50 ms of the one before, as a formatter's can.
      onSave: (path, text) => text !== undefined && announcePage(devServer, path),
      onWarning: (message) => this.#warn(message),
      afterPoll: () => {
        for (const run of runs.all()) {
          this.#renderIfAbandoned(run);
          void this.#checkIfUnseen(run);
        }
      },
    });
    for (const event of ['add', 'change', 'unlink'] as const) {
      // Ahead of Astro's listeners, which start a render.
      devServer.server.watcher.prependListener(event, (path: string) => this.#onFileEvent(path));
    }
  }

  /** Astro is rendering a page for its store. */
  onEntry(path: string, checking: Promise<unknown>): void {
    if (this.#devServer && !this.#parts.records.get(path)) this.#refresher.expectEntry(checking);
  }

  onRender(path: string): void {
    this.#refresher.noteRender(path);
    this.#watcher?.pollSoon();
  }

  /** Run a page from the top, whatever the cache holds. */
  async runAgain(run: LatestRun): Promise<void> {
    const { runs } = this.#parts;
    this.#watcher?.noteEdit(run.path);
    runs.restart(run, true);
    this.#renew(run);
    await runs.get(run.path)?.result;
    // If a failure was a fluke, the other pages of its series still show it.
    for (const other of runs.all()) {
      if (other.path === run.path || !this.#parts.hasProblems(other) || other.isOutdated) continue;
      if (!(await shareSeries(runs.runner, run.plan, other.plan))) continue;
      other.isOutdated = true;
      this.#renew(other);
    }
  }

  close(): void {
    this.#watcher?.close();
    this.#watcher = undefined;
  }

  #onFileEvent(path: string): void {
    const watcher = this.#watcher;
    if (this.#announcing || !watcher) return;
    this.#refresher.noteSave(path);
    watcher.pollSoon();
    if (!MARKDOWN_FILE.test(path)) return;
    const text = readText(path);
    watcher.noteText(path, text);
    const run = this.#parts.runs.get(path);
    if (run) this.#onPageSaved(run, text);
    this.#parts.onChange(path);
  }

  #onPageSaved(run: LatestRun, text: string | undefined): void {
    const { runs, records } = this.#parts;
    const { path, plan } = run;
    if (text === undefined) {
      runs.forget(path);
      return;
    }
    const isAuto = plan.blocks.some((block) => block.isAuto);
    if (outline(text, isAuto) === outline(plan.page.text, isAuto)) {
      // Only the prose changed. A run under way stays valid, and so does one that may have written this itself.
      if (runs.runningSince(performance.now() - WATCHER_LAG_MS).length > 0) return;
      this.#watcher?.noteEdit(path);
      // Astro does not render a stored page whose text is the same.
      if (text !== plan.page.text || !records.get(path)) run.isOutdated = true;
      return;
    }
    this.#watcher?.noteEdit(path);
    runs.cancel(run);
  }

  #renew({ path, plan, finishedAt }: LatestRun): void {
    const { runs, records, log } = this.#parts;
    this.#parts.onChange(path);
    // A render that is waiting for the run takes the restarted one.
    if (finishedAt !== undefined) this.#announce(path);
    if (!records.get(path)) return;
    void runs.check(plan.page).then((outcome) => {
      log.page(outcome, runs.runner.project.root);
      this.#watcher?.pollSoon();
      if (!outcome.cancelled && records.get(path) && !isStoredAs(records, path, outcome))
        this.#renderStored();
    });
  }

  /** A save during Astro's first sync cancels a run, but Astro is not listening yet and keeps that render. */
  #renderIfAbandoned({ path, controller, finishedAt = Infinity }: LatestRun): void {
    const { runs, records } = this.#parts;
    if (
      !controller.signal.aborted ||
      performance.now() - finishedAt < RENDER_PATIENCE_MS ||
      !records.get(path)
    )
      return;
    runs.forget(path);
    this.#renderStored();
  }

  /** Vite renders a page only for a visit. Until then, the toolbar would list problems that may have been fixed. */
  async #checkIfUnseen(run: LatestRun): Promise<void> {
    const { runs, records, log, hasProblems } = this.#parts;
    const { path } = run;
    if (!run.isOutdated || records.get(path) || !hasProblems(run)) return;
    const since = this.#outdatedAt.get(run) ?? performance.now();
    this.#outdatedAt.set(run, since);
    if (performance.now() - since < RENDER_PATIENCE_MS) return;
    const page = await readPage(path, readText(path) ?? '', runs.runner.project).catch(() => undefined);
    if (!this.#watcher || runs.get(path) !== run) return;
    if (page) log.page(await runs.check(page), runs.runner.project.root);
    else runs.forget(path);
    this.#parts.onChange(path);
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
