import { setTimeout as sleep } from 'node:timers/promises';
import { type Fault, Scope, type Shell, settle } from '#shell';
import { judgeBlock } from '../judge/block.js';
import type { Block, Plan } from '../plan/types.js';
import type { Project } from '../project.js';
import { type BlockRun, type Listener, outputOf, stoppedRun } from '../result/types.js';
import { createWorkspace, type Workspace } from '../world/workspace.js';
import { Background } from './background.js';
import { endShell, runSource } from './foreground.js';
import { Guard } from './guard.js';
import { findHints } from './hints.js';
import { saveFile } from './save.js';
import { startShell } from './start.js';

// Long enough for a job that cannot start at all to have said so.
const SHORTEST_JOB_LIFE_MS = 250;
const SHELL_START_MS = 10_000;

interface LiveShell {
  shell: Shell;
  /** The block that gets whatever the shell prints as it ends. */
  lastBlock: number;
}

/** One clean run of a page. It can stop between blocks and go on later, with a plan that starts the same. */
export class PageRun {
  readonly runs: BlockRun[] = [];
  readonly durations: number[] = [];
  readonly #project: Project;
  readonly #listener: Listener;
  readonly #shells = new Map<string | undefined, LiveShell>();
  readonly #backgrounds = new Map<number, Background>();
  #lastJobStart = 0;
  #scope: Scope | undefined;
  #workspace: Workspace | undefined;

  constructor(project: Project, listener: Listener) {
    this.#project = project;
    this.#listener = listener;
  }

  /** Run the blocks before index `until` that have not run yet. Returns whether all of them passed. */
  async advance(plan: Plan, until: number, signal?: AbortSignal): Promise<boolean> {
    for (let index = 0; index < until; index++) {
      const block = plan.blocks[index] as Block;
      if (index === this.runs.length) {
        const started = performance.now();
        this.runs.push(await this.#runBlock(plan, index, signal));
        this.durations.push(performance.now() - started);
      }
      const run = this.runs[index] as BlockRun;
      if (!judgeBlock(plan, index, run).failure) continue;
      if (this.#workspace) run.hints = findHints(block, outputOf(run), this.#project, this.#workspace);
      this.runs.length = index + 1;
      return false;
    }
    return true;
  }

  /** Run the rest of the page and its EXIT traps. */
  async finish(plan: Plan, signal?: AbortSignal): Promise<void> {
    const passed = await this.advance(plan, plan.blocks.length, signal);
    const workspace = this.#workspace;
    if (!workspace) return;
    // Before the traps, which may stop these jobs on purpose.
    await this.#checkBackgrounds(workspace);
    for (const { shell, lastBlock } of this.#shells.values()) {
      const last = this.runs[lastBlock];
      // A shell that was stopped in mid-command takes nothing more. Its trap runs on TERM.
      if (!last || last.stop) continue;
      const block = plan.blocks[lastBlock] as Block;
      const ended = await this.#guarded(plan, block, signal, (guard) =>
        endShell(shell, last, workspace, guard),
      );
      // After a failure the traps still clean up, but must not change what is reported.
      if (passed) this.runs[lastBlock] = ended;
    }
  }

  /** Whether nothing is running but the shells themselves. */
  isIdle(): boolean {
    return this.#backgrounds.size === 0 && (this.#scope?.processes().length ?? 0) === this.#shells.size;
  }

  async close(): Promise<void> {
    await this.#scope?.close();
  }

  /** Gives a stopped run if the work throws or is cancelled before it starts. */
  async #guarded<Result>(
    { name }: Plan,
    { line, settings }: Block,
    signal: AbortSignal | undefined,
    work: (guard: Guard) => Promise<Result>,
  ): Promise<Result | BlockRun> {
    const listener = this.#listener;
    const guard = new Guard({
      timeout: settings.timeout,
      forbid: settings.forbid ?? [],
      signal,
      onSlow: (seconds) => listener({ type: 'slow', name, line, seconds }),
      onLines: listener.wantsOutput ? (text) => listener({ type: 'output', name, line, text }) : undefined,
    });
    try {
      return guard.stop ? stoppedRun(guard.stop.rule, guard.stop.message) : await work(guard);
    } catch (error) {
      const { message } = error as Error;
      const stop = guard.stop ?? {
        rule: 'cannot-run',
        message: this.#workspace?.display.plain(message) ?? message,
      };
      return stoppedRun(stop.rule, stop.message);
    } finally {
      guard.release();
    }
  }

  async #runBlock(plan: Plan, index: number, signal: AbortSignal | undefined): Promise<BlockRun> {
    const block = plan.blocks[index] as Block;
    const { session } = block.settings;
    let live = this.#shells.get(session);
    let setupFaults: Fault[] = [];
    if (!live) {
      // Starting a shell and running `setup` are not the block's doing, so they have times of their own.
      const starting = { ...block, settings: { ...block.settings, timeout: SHELL_START_MS } };
      const started = await this.#guarded(plan, starting, signal, (guard) => {
        this.#scope ??= new Scope();
        this.#workspace ??= createWorkspace(this.#scope, this.#project, plan);
        return startShell(plan.settings, this.#workspace, guard);
      });
      if (!('shell' in started)) return started;
      live = { shell: started.shell, lastBlock: index };
      setupFaults = started.faults;
      this.#shells.set(session, live);
    }
    const chosen = live;
    const run = await this.#guarded(plan, block, signal, (guard) => this.#runIn(chosen, plan, index, guard));
    return setupFaults.length > 0 ? { ...run, setupFaults } : run;
  }

  async #runIn(live: LiveShell, plan: Plan, index: number, guard: Guard): Promise<BlockRun> {
    const block = plan.blocks[index] as Block;
    const { session, save, background, stdin } = block.settings;
    const workspace = this.#workspace as Workspace;
    if (save !== undefined) {
      const folder = await live.shell.currentFolder(guard.signal);
      saveFile(save, block.script, { project: this.#project, workspace, pageName: plan.name, folder });
      return { commands: [], exitCode: null };
    }
    if (background) {
      const started = await Background.start(block, live.shell, workspace, guard);
      if (started.background) this.#backgrounds.set(index, started.background);
      this.#lastJobStart = performance.now();
      return started.run;
    }
    const run = await runSource(block.script, live.shell, workspace, guard, { stdin, watched: true });
    live.lastBlock = index;
    if (run.shellExited) this.#shells.delete(session);
    return run;
  }

  async #checkBackgrounds({ scope }: Workspace): Promise<void> {
    if (this.#backgrounds.size === 0) return;
    await sleep(Math.max(0, this.#lastJobStart + SHORTEST_JOB_LIFE_MS - performance.now()));
    await settle(scope);
    for (const [index, background] of this.#backgrounds) {
      Object.assign(this.runs[index] ?? {}, background.aftermath());
    }
  }
}
