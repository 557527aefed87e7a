import { formatFailure, type LatestRun, type Outcome, type Page, projectPath, type RunEvent } from '#core';
import type { AstroSetup, DevServer } from './astro-setup.js';
import { guessAddresses } from './controls/addresses.js';
import { createAnswers } from './controls/answers.js';
import { markCard } from './controls/card-ids.js';
import { serveQuestions } from './controls/endpoint.js';
import { Progress } from './controls/progress.js';
import { problemsOf, Results } from './controls/results.js';
import { WaitingPage } from './controls/waiting-page.js';
import { Preview } from './dev/preview.js';
import { handleFirst } from './internals/dev-server.js';
import { CHANGED } from './protocol.js';
import { Site } from './site.js';
import type { StoreRecords } from './store/records.js';

/** The pages of one dev server: keeps them fresh, says what is running, and takes the author's clicks. */
export class DevSite extends Site {
  readonly markCard = markCard;
  readonly #setup: AstroSetup;
  readonly #results = new Results(this.runs);
  readonly #progress = new Progress(this.runs);
  readonly #waitingPage = new WaitingPage(this.runs, ({ plan: { name, page } }) =>
    guessAddresses({ name, text: page.text }, this.#setup.routes, this.#setup.config),
  );
  readonly #preview: Preview;
  /** The runs whose start is in the terminal. One that is served from the cache has none. */
  readonly #logged = new WeakSet<LatestRun>();
  #devServer: DevServer | undefined;

  constructor(setup: AstroSetup, records: StoreRecords) {
    super(setup, records);
    const { runs, log } = this;
    this.#setup = setup;
    this.#preview = new Preview({
      runs,
      records,
      log,
      hasProblems: (run) => {
        const outcome = this.#results.outcomeOf(run);
        return outcome !== undefined && problemsOf(outcome).length > 0;
      },
      onChange: (path) => {
        this.#results.forgetUnrun(projectPath(runs.runner.project, path));
        this.#tellBrowsers();
      },
    });
  }

  attach(devServer: DevServer): void {
    this.#devServer = devServer;
    this.#preview.attach(devServer);
    const answers = createAnswers({
      setup: this.#setup,
      devServer,
      runs: this.runs,
      results: this.#results,
      progress: this.#progress,
      runAgain: (run) => void this.#preview.runAgain(run),
    });
    handleFirst(devServer, (...request) => this.#waitingPage.handle(...request));
    handleFirst(devServer, serveQuestions(answers));
  }

  override async check(page: Page, isStored: boolean): Promise<Outcome> {
    const checking = super.check(page, isStored);
    if (isStored) this.#preview.onEntry(page.path ?? '', checking);
    const outcome = await checking;
    this.#preview.onRender(page.path ?? '');
    this.#tellBrowsers();
    return outcome;
  }

  override forget(path: string): void {
    if (this.runs.get(path)) this.#tellBrowsers();
    super.forget(path);
  }

  override close(): Promise<void> {
    this.#preview.close();
    this.#waitingPage.close();
    this.#devServer = undefined;
    return super.close();
  }

  protected override onStart(run: LatestRun): void {
    this.#progress.noteStart(run);
    this.#tellBrowsers();
    void run.result.then(() => {
      if (this.#logged.has(run))
        this.log.runEnded(run.plan.name, this.#results.outcomeOf(run), performance.now() - run.startedAt);
      this.#progress.noteEnd(run);
      this.#tellBrowsers();
    });
  }

  protected override onEvent(event: RunEvent): void {
    super.onEvent(event);
    this.#progress.note(event);
    if (event.type !== 'start') return;
    const run = this.runs.underWay().find(({ plan }) => plan.name === event.name);
    if (!run) return;
    this.#logged.add(run);
    this.log.runStarted(event.name, event.reason);
  }

  protected override reportUnrun(outcome: Outcome): void {
    super.reportUnrun(outcome);
    this.#results.noteUnrun(outcome);
    this.#tellBrowsers();
    // There is no card to show a failure in, so it goes in the browser's error overlay.
    if (outcome.failures.length > 0)
      throw new Error(outcome.failures.map((failure) => formatFailure(outcome, failure)).join());
  }

  #tellBrowsers(): void {
    this.#devServer?.server.ws.send({ type: 'custom', event: CHANGED });
  }
}
