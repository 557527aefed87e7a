import { setTimeout as sleep } from 'node:timers/promises';
import { digest, type Execution, judgePage, type Outcome, type Page, type Plan } from '#page';
import type { Runner } from '../runner.js';

// Lets a cancelled render finish first, so that it cannot overwrite the one that replaces it.
const AFTER_CANCEL_MS = 50;

/** The latest run of one page. */
export interface LatestRun {
  /** The page's file. */
  path: string;
  plan: Plan;
  /** A digest of the fences and options, without the prose or the line numbers. */
  identity: string;
  result: Promise<Execution>;
  /** The result, once there is one. */
  execution?: Execution;
  controller: AbortController;
  startedAt: number;
  /** Nothing while it is under way. */
  finishedAt: number | undefined;
  /** A digest of what it depends on, as of its start. */
  dependencies: string | undefined;
  /** Its result must not be given out again. */
  isOutdated: boolean;
}

/** A host may ask for a page several times. All share one run, until it is outdated or the blocks change. */
export class SharedRuns {
  readonly runner: Runner;
  readonly #latest = new Map<string, LatestRun>();
  readonly #onStart: ((run: LatestRun) => void) | undefined;

  constructor(runner: Runner, onStart?: (run: LatestRun) => void) {
    this.runner = runner;
    this.#onStart = onStart;
  }

  async check(page: Page): Promise<Outcome> {
    const plan = this.runner.plan(page);
    const path = page.path ?? '';
    const identity = identityOf(plan);
    let run = this.#latest.get(path);
    if (run?.identity === identity && !run.isOutdated && run.plan.imports === plan.imports) run.plan = plan;
    else run = this.#start({ path, plan, identity }, run);

    for (;;) {
      const execution: Execution = await run.result;
      const successor = this.#latest.get(path);
      // Restarted for a changed file, the same blocks give this caller its answer too.
      if (successor === run || successor?.identity !== identity)
        return judgePage(run.plan.imports === plan.imports ? plan : run.plan, execution);
      run = successor;
    }
  }

  get(path: string): LatestRun | undefined {
    return this.#latest.get(path);
  }

  all(): LatestRun[] {
    return [...this.#latest.values()];
  }

  underWay(): LatestRun[] {
    return this.runningSince(Infinity);
  }

  /** Those that were under way at `time` or later. */
  runningSince(time: number): LatestRun[] {
    return this.all().filter(({ finishedAt }) => finishedAt === undefined || finishedAt >= time);
  }

  /** Start the same blocks again, and stop them first if they are under way. `isForced` ignores the cache. */
  restart(run: LatestRun, isForced = false): void {
    const plan = run.plan.imports ? this.runner.plan(run.plan.page) : run.plan;
    this.#start({ ...run, plan }, run, isForced);
  }

  cancel(run: LatestRun): void {
    run.isOutdated = true;
    run.controller.abort();
  }

  /** Let the page's run go on for those who wait for it, and give the next caller a new one. */
  release(path: string): void {
    this.#latest.delete(path);
  }

  forget(path: string): void {
    this.#latest.get(path)?.controller.abort();
    this.#latest.delete(path);
  }

  async cancelAll(): Promise<void> {
    for (const run of this.all()) this.cancel(run);
    await Promise.all(this.all().map(({ result }) => result));
  }

  #start(
    { path, plan, identity }: Pick<LatestRun, 'path' | 'plan' | 'identity'>,
    previous: LatestRun | undefined,
    isForced = false,
  ): LatestRun {
    const controller = new AbortController();
    const execute = async (): Promise<Execution> => {
      if (previous && previous.finishedAt === undefined) {
        this.cancel(previous);
        await previous.result;
        await sleep(AFTER_CANCEL_MS);
      }
      const onDependencies = (dependencies: string): void => {
        run.dependencies = dependencies;
      };
      const execution = await this.runner.execute(plan, controller.signal, onDependencies, isForced);
      run.execution = execution;
      run.finishedAt = performance.now();
      return execution;
    };
    const run: LatestRun = {
      path,
      plan,
      identity,
      controller,
      result: execute(),
      startedAt: performance.now(),
      finishedAt: undefined,
      dependencies: undefined,
      isOutdated: false,
    };
    this.#latest.set(path, run);
    this.#onStart?.(run);
    return run;
  }
}

export function identityOf({ page, blocks }: Plan): string {
  const fences = blocks.flatMap(({ fenceIndex, outputFence }) => [page.fences[fenceIndex], outputFence]);
  return digest([page.frontmatter, fences.map((fence) => [fence?.lang, fence?.meta, fence?.source])]);
}
