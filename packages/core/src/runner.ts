import pLimit, { type LimitFunction } from 'p-limit';
import { Cache } from './cache/cache.js';
import { cacheKey } from './cache/key.js';
import { judgePage, type Outcome } from './judge/page.js';
import { validateSiteOptions } from './options/validate.js';
import { Parking } from './parking.js';
import { planPage } from './plan/plan.js';
import type { Page, Plan } from './plan/types.js';
import { type HostSettings, type Project, resolveProject } from './project.js';
import { type Execution, type Listener, stoppedRun } from './result/types.js';
import { PageRun } from './run/page-run.js';

export interface RunnerSettings extends HostSettings {
  /**
   * `batch` is one build, which must end with `flush`. `live` goes on for long, while files change.
   * `editing` is `live` with shells kept ready.
   */
  mode: 'batch' | 'live' | 'editing';
  listener: Listener;
}

// Ports and project files are shared by every runner in the process.
const oneAtATime = pLimit(1);

/** Takes pages through their steps: read options, look in the cache, run, judge. */
export class Runner {
  readonly project: Project;
  readonly #listener: Listener;
  readonly #cache: Cache;
  readonly #parking: Parking | undefined;
  readonly #limit: LimitFunction;

  /** Throws an `OptionsError` if the options are invalid. */
  constructor(options: unknown, settings: RunnerSettings) {
    const { mode, listener } = settings;
    this.project = resolveProject(validateSiteOptions(options), settings);
    this.#listener = listener;
    this.#cache = new Cache(this.project, mode === 'batch', (message) =>
      listener({ type: 'warning', message }),
    );
    this.#parking = mode === 'editing' ? new Parking(this.project, this.#cache) : undefined;
    this.#limit = pLimit(this.project.concurrency);
  }

  async check(page: Page, signal?: AbortSignal): Promise<Outcome> {
    const plan = this.plan(page);
    return judgePage(plan, await this.execute(plan, signal));
  }

  plan(page: Page): Plan {
    return planPage(page, this.project);
  }

  /**
   * Get a page's results, from the cache or by running it. Never throws: what goes wrong fails a block.
   *
   * @param onDependencies Gets a digest of what the page depends on, before it runs.
   */
  async execute(
    plan: Plan,
    signal?: AbortSignal,
    onDependencies?: (digest: string) => void,
  ): Promise<Execution> {
    const nothing = { runs: [], cached: false, durations: [], warnings: [] };
    if (plan.errors.length > 0 || plan.blocks.length === 0) return nothing;
    try {
      if (this.project.cache === 'frozen') return await this.#cache.serveFrozen(plan);
      this.#parking?.observe(plan);
      const lookup = await this.#cache.lookUp(plan);
      const { before } = lookup;
      onDependencies?.(before.content);
      const known = { ...nothing, warnings: before.inputs.warnings };
      if (lookup.reason === undefined) return { ...known, runs: lookup.runs, cached: true };
      const { runs, durations } = await this.#inTurn(plan, () => this.#run(plan, lookup.reason, signal));
      if (!signal?.aborted) await this.#cache.record({ plan, runs, before });
      return { ...known, runs, durations };
    } catch (error) {
      return { ...nothing, runs: [stoppedRun('cannot-run', (error as Error).message)] };
    }
  }

  /** A digest of what the page depends on now, to compare with that of an earlier execution. */
  async dependencies(plan: Plan): Promise<string | undefined> {
    return (await this.#cache.fingerprint(plan).catch(() => undefined))?.content;
  }

  /** Remove the cache entries that none of these pages uses. Returns how many went. */
  prune(plans: Plan[]): number {
    return this.#cache.store.prune(new Set(plans.map((plan) => cacheKey(plan, this.project))));
  }

  flush(): Promise<void> {
    return this.#cache.flush();
  }

  async close(): Promise<void> {
    await Promise.all([this.flush(), this.#parking?.close()]);
  }

  #inTurn<Result>({ settings, blocks }: Plan, work: () => Promise<Result>): Promise<Result> {
    const isSerial =
      settings.serial ?? (settings.cwd !== undefined || blocks.some((block) => block.settings.background));
    // A serial page waits outside the limit, so that it holds no place that another page could use.
    return isSerial ? oneAtATime(() => this.#limit(work)) : this.#limit(work);
  }

  async #run(plan: Plan, reason: string, signal: AbortSignal | undefined): Promise<PageRun> {
    if (!signal?.aborted) this.#listener({ type: 'start', name: plan.name, reason });
    const run = (await this.#parking?.take(plan, signal)) ?? new PageRun(this.project, this.#listener);
    try {
      await run.finish(plan, signal);
    } finally {
      await run.close();
    }
    if (!signal?.aborted) this.#parking?.prepare(plan, run.runs.length - 1);
    return run;
  }
}
