import pLimit, { type LimitFunction } from 'p-limit';
import { Cache, cacheKey, type Fingerprint, type HitOrMiss } from '#cache';
import {
  allPass,
  blocksUpTo,
  digest,
  type Execution,
  type HostSettings,
  judgePage,
  type Listener,
  NOT_RUN,
  OptionsError,
  type Outcome,
  type Page,
  type Plan,
  type Project,
  planPage,
  resolveProject,
  validateSiteOptions,
} from '#page';
import { noteShadowed } from '#run/lookup';
import { Scope } from '#shell';
import { excuseContainer, excuseLacking, refuse } from './excuses.js';
import { orInterrupt, outlastInterrupt } from './interrupt.js';
import { Places } from './places.js';
import { type Link, type PageSource, SeriesLinker } from './series/linker.js';
import { type Miss, SeriesScheduler } from './series/scheduler.js';
import { shareOf, waitFor } from './series/share.js';
import type { Results } from './thread/messages.js';
import { RunThread } from './thread/run-thread.js';
import { WaitingShells } from './waiting-shells.js';

export interface RunnerSettings extends HostSettings, PageSource {
  /**
   * `batch` is one build, which must end with `flush`. `live` goes on for long, while files change.
   * `editing` is `live` with shells kept ready.
   */
  mode: 'batch' | 'live' | 'editing';
  listener: Listener;
  /** The host keeps this thread busy, so pages run in another. */
  isBusy?: boolean;
  /** Changes every plan before it runs, those of earlier pages too. */
  adjust?(plan: Plan): Plan;
}

// Ports and project files are shared by every runner in the process.
const oneAtATime = pLimit(1);

/** Takes pages through their steps: read options, look in the cache, run, judge. */
export class Runner {
  readonly project: Project;
  readonly #listener: Listener;
  readonly #adjust: (plan: Plan) => Plan;
  readonly #places: Places;
  readonly #cache: Cache;
  readonly #linker: SeriesLinker;
  readonly #scheduler: SeriesScheduler;
  readonly #waitingShells: WaitingShells | undefined;
  readonly #thread: RunThread | undefined;
  readonly #limit: LimitFunction;
  /** In a batch: settles when the lookups so far have. */
  #lookups: Promise<unknown> | undefined;
  #hasExecuted = false;

  /** Throws an `OptionsError` if the options are invalid. */
  constructor(options: unknown, settings: RunnerSettings) {
    const { mode, listener, adjust = (plan) => plan } = settings;
    const project = resolveProject(validateSiteOptions(options), settings);
    const isBatch = mode === 'batch';
    this.project = project;
    this.#listener = listener;
    this.#adjust = adjust;
    this.#places = new Places(project, listener, isBatch);
    this.#cache = new Cache(
      project,
      isBatch,
      (message) => listener({ type: 'warning', message }),
      (plan) => this.#places.describeImage(plan),
    );
    this.#linker = new SeriesLinker(project, settings, (page) => adjust(this.plan(page)), isBatch);
    this.#scheduler = new SeriesScheduler(
      project,
      this.#linker,
      this.#cache,
      this.#places,
      (...series) => this.#run(...series),
      isBatch,
    );
    this.#waitingShells = mode === 'editing' ? new WaitingShells(project, this.#cache, listener) : undefined;
    // The thread has not been tried under Bun or Yarn's resolver, so there pages run in this one.
    const hasThreads = !process.versions.bun && !process.versions.pnp;
    this.#thread = settings.isBusy && hasThreads ? new RunThread(project, listener) : undefined;
    this.#limit = pLimit(project.concurrency);
    if (isBatch) this.#lookups = Promise.resolve();
  }

  async check(page: Page, signal?: AbortSignal): Promise<Outcome> {
    const plan = this.plan(page);
    return judgePage(plan, await this.execute(plan, signal));
  }

  plan(page: Page): Plan {
    const plan = planPage(page, this.project);
    return { ...plan, warnings: [...plan.warnings, ...noteShadowed(plan, this.project)] };
  }

  /**
   * Get a page's results, from the cache or by running it. Never throws: what goes wrong fails a block.
   *
   * @param onDependencies Gets a digest of what the page depends on, before it runs.
   * @param isForced Run it from the top, whatever is stored or waiting, unless the cache is frozen.
   */
  async execute(
    page: Plan,
    signal?: AbortSignal,
    onDependencies?: (digest: string) => void,
    isForced = false,
  ): Promise<Execution> {
    // The error may be a `file` that is not there yet.
    if (page.errors.length > 0 && page.imports) await Promise.resolve(page.imports).then(onDependencies);
    if (page.errors.length > 0 || page.blocks.length === 0) return NOT_RUN;
    if (!this.#hasExecuted && this.#cache.isCold && !page.settings.container)
      (this.#thread ?? Scope).expect();
    this.#hasExecuted = true;
    const settle = async (execution: Execution): Promise<Execution> => {
      onDependencies?.((await this.dependencies(page).catch(() => undefined)) ?? '');
      return execution;
    };
    try {
      const link = await this.#link(page);
      if (link.type === 'broken') return await settle(refuse(link.stop));
      const { plan } = link;
      const settled = await this.#withoutRunning(plan, signal);
      if (settled) return await settle(settled);
      this.#waitingShells?.observe(plan);
      if (isForced) await this.#waitingShells?.close();
      const found = await this.#inOrder(this.#lookUp(plan, signal));
      const lookup = isForced ? { before: found.before, reason: 'you asked for it' } : found;
      onDependencies?.(this.#describe(plan, lookup.before.content));
      const { warnings } = lookup.before.inputs;
      if (lookup.reason === undefined) return { ...NOT_RUN, warnings, runs: lookup.runs, cached: true };
      const lacking = await this.#places.findLackingInside(plan, lookup.before, signal);
      if (lacking.length > 0) return excuseLacking(plan, lacking, this.#cache.findStored(plan));
      // An author should not wait for the pages after the one being edited.
      return {
        ...(await this.#scheduler.execute(
          { plan, lookup },
          !this.#waitingShells?.isBeingEdited(plan),
          signal,
        )),
        warnings,
      };
    } catch (error) {
      if (signal?.aborted) return refuse({ rule: 'cancelled', message: 'The run was cancelled.' });
      return settle(refuse({ rule: 'cannot-run', message: (error as Error).message }));
    }
  }

  /** A digest of what the page depends on now, to compare with that of an earlier execution. */
  async dependencies(page: Plan): Promise<string | undefined> {
    const imports = page.imports && this.plan(page.page).imports;
    if (imports !== page.imports || page.errors.length > 0 || this.project.cache === 'frozen') return imports;
    const link = await this.#link(page);
    if (link.type === 'broken') return digest(link.stop.message);
    const { plan } = link;
    const found = await this.#cache.fingerprint(plan, true).catch(() => undefined);
    return found && this.#describe(plan, found.content);
  }

  /** The plan with the pages that it goes on from, if they can be found. */
  async withSeries(page: Plan): Promise<Plan> {
    const link = await this.#linker.link(page);
    return link.type === 'linked' ? link.plan : page;
  }

  /** What the page depends on, or why its results are never reused, as the rest of a sentence that starts with its name. */
  async describeDependencies(page: Plan): Promise<string> {
    const link = await this.#link(page);
    if (link.type === 'broken') return `cannot run. ${link.stop.message}`;
    return this.#cache.describe(link.plan).catch((error: Error) => `cannot run. ${error.message}`);
  }

  /** Remove the cache entries that none of these pages uses. Returns how many went. */
  async prune(pages: Plan[]): Promise<number> {
    const links = await Promise.all(pages.map((page) => this.#linker.link(page)));
    const keys = links.map((link) => {
      if (link.type === 'linked') return cacheKey(link.plan, this.project);
      throw new OptionsError(`Nothing was removed, because a series is broken. ${link.stop.message}`);
    });
    return this.#cache.store.prune(new Set(keys));
  }

  async flush(): Promise<void> {
    await Promise.all([this.#thread?.endIfIdle(), this.#cache.flush()]);
  }

  async close(): Promise<void> {
    await Promise.all([this.flush(), this.#waitingShells?.close(), this.#places.close()]);
  }

  /** The plan that is to run, unless its series or its paths forbid that. */
  async #link(page: Plan): Promise<Link> {
    const link = await this.#linker.link(this.#adjust(page));
    const stop = link.type === 'linked' ? await this.#places.findEscape(link.plan) : undefined;
    return stop ? { type: 'broken', stop } : link;
  }

  /** A page's results hold only while those of the pages before it still pass. */
  async #lookUp(plan: Plan, signal: AbortSignal | undefined): Promise<HitOrMiss> {
    const found = await this.#cache.lookUp(plan, signal);
    for (const page of found.reason === undefined ? (plan.earlier ?? []) : []) {
      const link = await this.#linker.link(page);
      const runs = link.type === 'linked' ? this.#cache.findStored(link.plan) : undefined;
      if (page.blocks.length > 0 && !(runs && allPass(page, runs)))
        return { before: found.before, reason: `${page.name} has no results that pass` };
    }
    return found;
  }

  /** So that the pages of a batch start in the order in which they were asked for. */
  #inOrder<Result>(lookup: Promise<Result>): Promise<Result> {
    if (!this.#lookups) return lookup;
    this.#lookups = Promise.allSettled([this.#lookups, lookup]);
    return this.#lookups.then(() => lookup);
  }

  /** The answer for a page that must not or cannot run. */
  async #withoutRunning(plan: Plan, signal: AbortSignal | undefined): Promise<Execution | undefined> {
    const invalid = plan.earlier?.find(({ errors }) => errors.length > 0);
    if (invalid) return waitFor(plan, invalid, NOT_RUN);
    const frozen = this.project.cache === 'frozen' ? await this.#cache.serveFrozen(plan) : undefined;
    const lacking = frozen?.cached ? [] : this.#places.findLackingHere(plan);
    if (lacking.length > 0) return excuseLacking(plan, lacking, this.#cache.findStored(plan));
    if (frozen) return frozen;
    const trouble = await this.#places.obtainImage(plan, signal);
    return trouble === undefined ? undefined : excuseContainer(plan, trouble, this.#cache.findStored(plan));
  }

  #describe({ earlier }: Plan, content: string): string {
    // What an earlier page expects decides whether this one gets to run.
    const series = earlier?.map(({ settings, blocks }) => [
      settings,
      blocks.map((block) => [
        block.script,
        block.settings,
        block.settings.match && block.session?.lines,
        block.outputFence?.source,
        block.typing,
      ]),
    ]);
    return series ? digest([content, series]) : content;
  }

  /** Run a series up to its `last` page, and store the results of those that are `covered`. */
  async #run(last: Plan, covered: Miss[], given: AbortSignal | undefined): Promise<Results> {
    const signal = orInterrupt(given);
    const thread = last.settings.container ? undefined : this.#thread;
    const work = (): Promise<Results> => {
      for (const { plan, lookup } of signal.aborted ? [] : covered)
        this.#listener({ type: 'start', name: plan.name, reason: lookup.reason });
      return outlastInterrupt(
        last.settings.teardown.length > 0,
        () =>
          thread?.run(last, signal) ??
          this.#runFromHere(last, (covered.at(-1) as Miss).lookup.before, signal),
      );
    };
    const { serial, cwd, container } = last.settings;
    // A container has its own ports and its own copy of the project.
    const isSerial =
      serial ??
      (!container && (cwd !== undefined || blocksUpTo(last).some((block) => block.settings.background)));
    // A serial page waits outside the limit, so that it holds no place that another page could use.
    const run = await (isSerial ? oneAtATime(() => this.#limit(work)) : this.#limit(work));
    for (const { plan, lookup } of signal.aborted ? [] : covered)
      await this.#cache.record({
        plan,
        runs: shareOf(plan, run.runs, run.durations).runs,
        before: lookup.before,
      });
    return run;
  }

  async #runFromHere(plan: Plan, before: Fingerprint, signal: AbortSignal): Promise<Results> {
    const createRun = await this.#places.loadRun(plan, before);
    const run = (await this.#waitingShells?.take(plan, signal)) ?? createRun(this.#listener);
    await run.finish(plan, signal).finally(() => run.close());
    if (!signal.aborted) this.#waitingShells?.prepare(plan, run.runs.length - 1, createRun);
    return run;
  }
}
