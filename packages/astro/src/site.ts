import { fileURLToPath } from 'node:url';
import { astroSettings, formatFailure, type Outcome, type Page, Runner } from '#core';
import type { Context, DevServer } from './context.js';
import { Preview } from './dev/preview.js';
import { failSkipped, refuseForeign } from './eligibility.js';
import { Executions } from './executions.js';
import type { Ledger } from './ledger.js';
import { Log } from './log.js';
import { isStoredAs, listStored, recordStored } from './stored-pages.js';

// `astro sync` has no last hook in which to store a batch.
const MODES = { build: 'batch', sync: 'live', dev: 'editing' } as const;

/** The pages of one build or dev server. */
export class Site {
  readonly #command: Context['command'];
  readonly #ledger: Ledger;
  readonly #log: Log;
  readonly #runner: Runner;
  readonly #executions: Executions;
  readonly #preview: Preview | undefined;

  constructor({ options, command, config, logger }: Context, ledger: Ledger) {
    const log = new Log(logger, command === 'build');
    const runner = new Runner(options, {
      ...astroSettings({
        root: fileURLToPath(config.root),
        srcDir: fileURLToPath(config.srcDir),
        publicDir: fileURLToPath(config.publicDir),
        outDir: fileURLToPath(config.outDir),
        cacheDir: fileURLToPath(config.cacheDir),
      }),
      // Astro does not tell integrations about this flag.
      force: command !== 'dev' && process.argv.includes('--force'),
      mode: MODES[command],
      listener: (event) => {
        if (event.type === 'start') log.expectNews(event.name);
        log.event(event);
      },
    });
    const executions = new Executions(runner);
    this.#command = command;
    this.#ledger = ledger;
    this.#log = log;
    this.#runner = runner;
    this.#executions = executions;
    if (command === 'dev') this.#preview = new Preview({ runner, executions, ledger, log });
  }

  /** @param isStored Astro keeps the HTML, and will not ask again while the file is unchanged. */
  async check(page: Page, isStored: boolean): Promise<Outcome> {
    const { project } = this.#runner;
    const { path = '' } = page;
    const refusal = refuseForeign(page, project);
    const outcome = refusal ?? (await this.#executions.check(page));
    if (!refusal && (isStored || this.#ledger.get(path)))
      recordStored(this.#ledger, { ...page, path }, outcome);
    this.#log.page(outcome, project.root);
    this.#preview?.onRender(path);
    return outcome;
  }

  /** Check the pages that Astro would take from its store, and empty the store if any is out of date. */
  async recheckStored(): Promise<void> {
    const { pages, isDoubtful } = listStored(this.#ledger);
    const outcomes = await Promise.all(pages.map((page) => this.#executions.check(page)));
    // A failure is reported when Astro renders the page, which it does not if the page has left the site.
    const isCurrent = outcomes.every(
      (outcome, index) =>
        outcome.failures.length === 0 && isStoredAs(this.#ledger, pages[index]?.path, outcome),
    );
    if (isDoubtful || !isCurrent) this.#ledger.dropStore();
    else for (const outcome of outcomes) this.#log.page(outcome, this.#runner.project.root);
  }

  /** The page has no blocks, or none any more. */
  forget(path: string): void {
    this.#executions.forget(path);
  }

  reportSkipped(path: string, text: string): void {
    const { project } = this.#runner;
    const outcome = failSkipped(path, text, project);
    if (!outcome) return;
    this.#log.page(outcome, project.root);
    // There is no card to show it in, so it goes in the browser's error overlay.
    if (this.#command === 'dev')
      throw new Error(outcome.failures.map((item) => formatFailure(outcome, item)).join());
  }

  attach(devServer: DevServer): void {
    this.#preview?.attach(devServer);
  }

  async throwIfFailed(): Promise<void> {
    await this.#runner.flush();
    this.#log.throwIfFailed();
  }

  async finish(): Promise<void> {
    await this.throwIfFailed();
    this.#log.summary();
  }

  async close(): Promise<void> {
    this.#preview?.close();
    await this.#executions.cancelAll();
    await this.#runner.close();
  }
}
