import { setTimeout as sleep } from 'node:timers/promises';
import { digest, type Execution, judgePage, type Outcome, type Page, type Plan, type Runner } from '#core';

// Lets a cancelled render finish first, so that it cannot overwrite the one that replaces it.
const AFTER_CANCEL_MS = 50;

/** The latest run of one page. */
export interface Tracked {
  page: Page;
  plan: Plan;
  /** A digest of the fences and options, without the prose or the line numbers. */
  identity: string;
  result: Promise<Execution>;
  controller: AbortController;
  startedAt: number;
  /** Nothing while it is under way. */
  finishedAt: number | undefined;
  /** A digest of what it depends on, as of its start. */
  dependencies: string | undefined;
  /** Its result must not be given out again. */
  isOutdated: boolean;
}

/** Astro may render a page several times. They share one run, until it is outdated or the blocks change. */
export class SharedRuns {
  readonly #runner: Runner;
  readonly #latest = new Map<string, Tracked>();

  constructor(runner: Runner) {
    this.#runner = runner;
  }

  async check(page: Page): Promise<Outcome> {
    const plan = this.#runner.plan(page);
    const path = page.path ?? '';
    const fences = plan.blocks.flatMap(({ fenceIndex, outputFence }) => [
      page.fences[fenceIndex],
      outputFence,
    ]);
    const identity = digest([
      page.frontmatter,
      fences.map((fence) => [fence?.lang, fence?.meta, fence?.source]),
    ]);
    let tracked = this.#latest.get(path);
    if (tracked?.identity === identity && !tracked.isOutdated) Object.assign(tracked, { page, plan });
    else tracked = this.#start({ page, plan, identity }, tracked);

    for (;;) {
      const execution: Execution = await tracked.result;
      const successor = this.#latest.get(path);
      // Restarted for a changed file, the same blocks give this render its answer too.
      if (successor === tracked || successor?.identity !== identity) return judgePage(plan, execution);
      tracked = successor;
    }
  }

  get(path: string): Tracked | undefined {
    return this.#latest.get(path);
  }

  all(): Tracked[] {
    return [...this.#latest.values()];
  }

  /** Stop the run under way, and start the same blocks again. */
  restart(tracked: Tracked): void {
    this.#start(tracked, tracked);
  }

  cancel(tracked: Tracked): void {
    tracked.isOutdated = true;
    tracked.controller.abort();
  }

  forget(path: string): void {
    this.#latest.get(path)?.controller.abort();
    this.#latest.delete(path);
  }

  async cancelAll(): Promise<void> {
    for (const tracked of this.all()) this.cancel(tracked);
    await Promise.all(this.all().map(({ result }) => result));
  }

  #start(
    { page, plan, identity }: Pick<Tracked, 'page' | 'plan' | 'identity'>,
    previous: Tracked | undefined,
  ): Tracked {
    const controller = new AbortController();
    const run = async (): Promise<Execution> => {
      if (previous && previous.finishedAt === undefined) {
        this.cancel(previous);
        await previous.result;
        await sleep(AFTER_CANCEL_MS);
      }
      const execution = await this.#runner.execute(plan, controller.signal, (dependencies) => {
        tracked.dependencies = dependencies;
      });
      tracked.finishedAt = performance.now();
      return execution;
    };
    const tracked: Tracked = {
      page,
      plan,
      identity,
      controller,
      result: run(),
      startedAt: performance.now(),
      finishedAt: undefined,
      dependencies: undefined,
      isOutdated: false,
    };
    this.#latest.set(page.path ?? '', tracked);
    return tracked;
  }
}
