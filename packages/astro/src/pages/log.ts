import type { AstroIntegrationLogger } from 'astro';
import {
  forLog,
  formatFailure,
  formatSlow,
  formatTime,
  formatWarning,
  isGitHubActions,
  type Outcome,
  plural,
  type RunEvent,
  Totals,
  toAnnotations,
  withCauses,
} from '#core';

/** What the author sees in the terminal. */
export class Log {
  readonly #logger: AstroIntegrationLogger;
  readonly #defersFailures: boolean;
  readonly #started = performance.now();
  #lastResult = this.#started;
  /** The latest of each page, since a page can be rendered more than once. */
  readonly #pages = new Map<string, { said: string; outcome: Outcome }>();

  /** @param defersFailures A build lists its failures together, at the end. */
  constructor(logger: AstroIntegrationLogger, defersFailures: boolean) {
    this.#logger = logger;
    this.#defersFailures = defersFailures;
  }

  event(event: RunEvent): void {
    if (event.type === 'slow') this.#logger.info(formatSlow(event));
    if (event.type === 'image') this.#logger.info(forLog(event.text));
    if (event.type === 'warning') this.#logger.warn(forLog(event.message));
  }

  page(outcome: Outcome, root: string): void {
    if (outcome.cancelled) return;
    const { cause } = outcome;
    if (cause && !this.#pages.get(cause.name)?.outcome.failures.length) this.page(cause, root);
    this.#lastResult = performance.now();
    const failures = outcome.failures.map((failure) => formatFailure(outcome, failure));
    const warnings = outcome.warnings.map((warning) => formatWarning(outcome, warning));
    const said = [...failures, ...warnings].join();
    const isRepeat = this.#pages.get(outcome.name)?.said === said;
    this.#pages.set(outcome.name, { said, outcome });
    if (isRepeat) return;
    for (const warning of warnings) this.#logger.warn(warning);
    if (!this.#defersFailures) for (const failure of failures) this.#logger.error(failure);
    // Past the logger, whose prefix would hide the command.
    if (isGitHubActions()) for (const line of toAnnotations(outcome, root)) process.stdout.write(`${line}\n`);
  }

  runStarted(name: string, reason: string): void {
    this.#logger.info(forLog(`Running ${name}, because ${reason}`));
  }

  /** @param outcome Nothing if it was cancelled. */
  runEnded(name: string, outcome: Outcome | undefined, ms: number): void {
    const verdict = !outcome
      ? 'was cancelled after'
      : outcome.cause
        ? 'gave up after'
        : outcome.failures.length > 0
          ? 'failed in'
          : 'passed in';
    this.#logger.info(forLog(`${name} ${verdict} ${formatTime(ms)}`));
  }

  /** Let the page's next result be logged even if it is the same as the last. */
  expectNews(name: string): void {
    this.#pages.delete(name);
  }

  throwIfFailed(): void {
    const failed = this.#outcomes().filter(({ failures }) => failures.length > 0);
    if (failed.length === 0) return;
    for (const outcome of failed) {
      for (const failure of outcome.failures) this.#logger.error(`${formatFailure(outcome, failure)}\n`);
    }
    this.summary();
    const error = new Error(
      `astro-bash-exec: ${plural(failed.length, 'page')} failed. Each failure is listed above.`,
    );
    // Where we threw from is no help to the author.
    error.stack = error.message;
    throw error;
  }

  summary(): void {
    const totals = new Totals();
    for (const outcome of this.#outcomes()) totals.add(outcome);
    if (totals.pages > 0) this.#logger.info(totals.format(this.#lastResult - this.#started));
  }

  #outcomes(): Outcome[] {
    return withCauses([...this.#pages.values()].map(({ outcome }) => outcome)).sort((a, b) =>
      a.name < b.name ? -1 : 1,
    );
  }
}
