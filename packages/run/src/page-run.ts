import { setTimeout as sleep } from 'node:timers/promises';
import type { BlockRun, Listener, Project } from '#page';
import { type Block, blocksUpTo, type Plan, stopsPage } from '#page';
import { Scope } from '#shell';
import { CANCELLED } from './blocks/guard.js';
import { Shells } from './blocks/shells.js';
import { Supervisor } from './blocks/supervisor.js';
import { runPlainly, type Task } from './blocks/task.js';
import { editing } from './edit/edit.js';
import { Forks } from './fork/forks.js';
import { findHints } from './hints/hints.js';
import { requiring } from './requires/requires.js';
import { retrying } from './retry/retry.js';
import { tearDown } from './teardown/teardown.js';
import { typing } from './typing/typing.js';
import { createWorkspace } from './world/workspace.js';

/**
 * One clean run of a page, with the series before it. Blocks are counted from the start of that series.
 * It can stop between blocks and go on later, with a plan that starts the same.
 */
export class PageRun {
  readonly runs: BlockRun[] = [];
  readonly durations: number[] = [];
  readonly #project: Project;
  readonly #supervisor: Supervisor;
  readonly #forks: Forks;
  readonly #runBlock: (task: Task) => Promise<BlockRun>;
  #pages: string[] = [];
  #scope: Scope | undefined;
  #shells: Shells | undefined;

  constructor(project: Project, listener: Listener) {
    this.#project = project;
    this.#supervisor = new Supervisor(listener, (index) => this.#pages[index] ?? '');
    this.#forks = new Forks(this.#supervisor, this.runs);
    // Outermost first.
    this.#runBlock = [this.#forks.layer, requiring(project), retrying, editing, typing].reduceRight<
      (task: Task) => Promise<BlockRun>
    >(
      (next, layer) => (task) => layer(task, next),
      (task) => task.shells.run(task),
    );
  }

  /** Run the blocks before index `until` that have not run yet. Returns whether all of them passed. */
  async advance(page: Plan, until: number, signal?: AbortSignal): Promise<boolean> {
    const plan = { ...page, blocks: blocksUpTo(page) };
    this.#pages = [...(page.earlier ?? []), page].flatMap(({ name, blocks }) => blocks.map(() => name));
    for (let index = 0; index < until; index++) {
      const block = plan.blocks[index] as Block;
      if (index === this.runs.length) {
        const started = performance.now();
        this.#supervisor.announce('block', index, block);
        const run = await this.#start(plan, index, signal).catch((error) => this.#supervisor.toRun(error));
        this.runs[index] = run;
        this.durations.push(performance.now() - started);
        this.#supervisor.announce('block-end', index, block);
      }
      const run = this.runs[index] as BlockRun;
      if (!stopsPage(plan, index, run)) continue;
      this.runs.length = index + 1;
      if (this.#shells && !signal?.aborted) {
        const found = await findHints(plan, block, run, this.#project, this.#shells.workspace);
        this.runs[index] = { ...run, ...found, hints: [...(run.hints ?? []), ...(found.hints ?? [])] };
      }
      return false;
    }
    return true;
  }

  /** Run the rest of the page, its teardown and its EXIT traps. */
  async finish(page: Plan, signal?: AbortSignal): Promise<void> {
    const plan = { ...page, blocks: blocksUpTo(page) };
    const passed = await this.advance(page, plan.blocks.length, signal);
    const { runs } = this;
    const shells = this.#shells;
    if (!shells) return;
    // Before the teardown and the traps, which may stop these jobs on purpose.
    await shells.checkBackgrounds(runs);
    const hints = await shells.stopStuck(signal);
    const last = runs.length - 1;
    const hasGap = runs.some(({ lacking }) => lacking);
    const failed = await tearDown(plan, { last, passed, hasGap }, shells, this.#supervisor);
    // Nobody is shown the results of a cancelled run.
    if (failed && signal?.aborted) this.#supervisor.warn(last, failed.stop.message);
    // After a failure the traps still clean up, but must not change what is reported.
    await shells.endShells(plan, passed ? runs : [...runs], signal);
    const run = runs[last] as BlockRun;
    if (passed && failed) runs[last] = { ...run, ...failed };
    if (!passed)
      runs[last] = {
        ...run,
        hints: [...(run.hints ?? []), ...hints, ...(failed ? [failed.stop.message] : [])],
      };
  }

  /** Whether nothing is running but the shells themselves. */
  isIdle(): boolean {
    return this.#forks.isIdle && (this.#shells?.isIdle() ?? true);
  }

  async close(): Promise<void> {
    await this.#forks.close();
    await this.#scope?.close();
  }

  async #start(plan: Plan, index: number, signal: AbortSignal | undefined): Promise<BlockRun> {
    const block = plan.blocks[index] as Block;
    if (signal?.aborted) return { commands: [], exitCode: null, stop: CANCELLED };
    if (!this.#shells) {
      this.#scope ??= new Scope();
      const workspace = createWorkspace(this.#scope, this.#project, plan);
      this.#supervisor.display = workspace.display;
      this.#shells = new Shells(workspace, this.#project, this.#supervisor);
    }
    const wait = (ms: number): Promise<void> => sleep(ms, undefined, { signal }).catch(() => {});
    return this.#runBlock({ plan, index, block, signal, shells: this.#shells, wait, drive: runPlainly });
  }
}
