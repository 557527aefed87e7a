import { fileURLToPath } from 'node:url';
import {
  astroSettings,
  type LatestRun,
  listFiles,
  MARKDOWN_FILE,
  type Outcome,
  type Page,
  projectPath,
  type RunEvent,
  Runner,
  readText,
  SharedRuns,
  warnOfMarkdoc,
} from '#core';
import { outlineFences, readPage } from '#markdown';
import type { AstroSetup } from './astro-setup.js';
import { isForced } from './internals/content-store.js';
import { failSkipped, refuseForeign } from './pages/eligibility.js';
import { Log } from './pages/log.js';
import { SlowPages } from './pages/slow-pages.js';
import type { StoreRecords } from './store/records.js';
import { isStoredAs, listStored, recordStored } from './store/stored-pages.js';

// `astro sync` has no last hook in which to store a batch.
const MODES = { build: 'batch', sync: 'live', dev: 'editing' } as const;

/** The pages of one build. `DevSite` adds what a dev server needs. */
export class Site {
  protected readonly log: Log;
  protected readonly runs: SharedRuns;
  readonly #records: StoreRecords;
  readonly #runner: Runner;
  readonly #slowPages: SlowPages;
  /** The pages that were started early, and that Astro has not asked for yet. */
  readonly #unclaimed = new Map<string, Promise<unknown>>();

  constructor(setup: AstroSetup, records: StoreRecords) {
    const { options, command, config, logger } = setup;
    const runner = new Runner(options, {
      ...astroSettings({
        root: fileURLToPath(config.root),
        srcDir: fileURLToPath(config.srcDir),
        publicDir: fileURLToPath(config.publicDir),
        outDir: fileURLToPath(config.outDir),
        cacheDir: fileURLToPath(config.cacheDir),
      }),
      force: isForced(setup),
      readPage,
      // Astro leaves out pages whose names start with an underscore.
      listPages: () =>
        listFiles(fileURLToPath(config.srcDir)).filter(
          (path) => MARKDOWN_FILE.test(path) && !/[\\/]_[^\\/]*$/.test(path),
        ),
      mode: MODES[command],
      isBusy: command === 'build',
      listener: Object.assign((event: RunEvent) => this.onEvent(event), { wantsOutput: command === 'dev' }),
    });
    this.log = new Log(logger, command === 'build');
    this.runs = new SharedRuns(runner, (run) => this.onStart?.(run));
    this.#records = records;
    this.#runner = runner;
    this.#slowPages = new SlowPages(setup);
  }

  /** @param isStored Astro keeps the HTML, and will not ask again while the file is unchanged. */
  async check(page: Page, isStored: boolean): Promise<Outcome> {
    const { project } = this.#runner;
    const { path = '' } = page;
    const refusal = refuseForeign(page, project);
    this.#unclaimed.delete(path);
    const outcome = refusal ?? (await this.runs.check(page));
    if (!refusal && (isStored || this.#records.get(path)))
      recordStored(this.#records, { ...page, path }, outcome);
    this.#slowPages.note(page, outcome);
    if (refusal) this.reportUnrun(refusal);
    else this.log.page(outcome, project.root);
    return outcome;
  }

  /** Only `check` reports on them, when Astro asks. */
  startSlowPages(paths: Set<string>): void {
    for (const page of this.#slowPages.list((path) => paths.has(path)))
      this.#unclaimed.set(
        page.path ?? '',
        this.runs.check(page).catch(() => {}),
      );
  }

  /** Check the pages that Astro would take from its store, and empty the store if any is out of date. */
  async recheckStored(): Promise<void> {
    const { pages: stored, isDoubtful } = listStored(this.#records);
    const pages = this.#slowPages.slowestFirst(stored);
    const outcomes = await Promise.all(pages.map((page) => this.runs.check(page)));
    for (const [index, page] of pages.entries()) this.#slowPages.note(page, outcomes[index] as Outcome);
    // A failure is reported when Astro renders the page, which it does not if the page has left the site.
    const isCurrent = outcomes.every(
      (outcome, index) =>
        outcome.failures.length === 0 &&
        !outcome.cause &&
        isStoredAs(this.#records, pages[index]?.path, outcome),
    );
    if (isDoubtful || !isCurrent) this.#records.dropStore();
    else for (const outcome of outcomes) this.log.page(outcome, this.#runner.project.root);
  }

  warnOfMarkdoc(): void {
    const { project } = this.#runner;
    for (const path of listFiles(project.sourceFolder ?? project.root).filter((file) =>
      file.endsWith('.mdoc'),
    ))
      this.reportUnrun(warnOfMarkdoc(projectPath(project, path), outlineFences(readText(path) ?? '')));
  }

  /** The page has no blocks, or none any more. */
  forget(path: string): void {
    this.runs.forget(path);
  }

  reportSkipped(path: string, text: string): void {
    const outcome = failSkipped(path, text, this.#runner.project);
    if (outcome) this.reportUnrun(outcome);
  }

  async throwIfFailed(): Promise<void> {
    for (const path of this.#unclaimed.keys()) this.runs.forget(path);
    await Promise.all(this.#unclaimed.values());
    this.#unclaimed.clear();
    this.#slowPages.save();
    await this.#runner.flush();
    this.log.throwIfFailed();
  }

  async finish(): Promise<void> {
    await this.throwIfFailed();
    this.log.summary();
  }

  async close(): Promise<void> {
    await Promise.all([this.runs.cancelAll(), ...this.#unclaimed.values()]);
    await this.#runner.close();
  }

  protected onStart?(run: LatestRun): void;

  protected onEvent(event: RunEvent): void {
    if (event.type === 'start') this.log.expectNews(event.name);
    this.log.event(event);
  }

  /** For a page whose blocks never get a run. */
  protected reportUnrun(outcome: Outcome): void {
    this.log.page(outcome, this.#runner.project.root);
  }
}
