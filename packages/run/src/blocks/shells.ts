import { setTimeout as sleep } from 'node:timers/promises';
import type { Block, BlockRun, Plan, Project } from '#page';
import { type Fault, type Shell, type ShellState, settle } from '#shell';
import type { Workspace } from '../world/workspace.js';
import { Background } from './background.js';
import { endShell } from './foreground.js';
import { type Guard, showDuration } from './guard.js';
import { saveFile } from './save.js';
import { SHELL_START_MS, startShell } from './start.js';
import type { Supervisor } from './supervisor.js';
import type { Task } from './task.js';

// Long enough for a job that cannot start at all to have said so.
const SHORTEST_JOB_LIFE_MS = 250;
const MAY_SET_EXIT_TRAP = /\btrap\b.*\b(?:EXIT|0)\b|(?:^|[\s;&|])(?:source|\.)\s/is;

type SessionName = string | undefined;

interface LiveShell {
  shell: Shell;
  /** The block that gets whatever the shell prints as it ends. */
  lastBlock: number;
  longestTimeout: number;
  /** It was stopped in mid-command, and takes nothing more. */
  isStuck?: boolean;
}

/** The shells and jobs of one workspace: a page's, or a side trip's. */
export class Shells {
  readonly workspace: Workspace;
  readonly #project: Project;
  readonly #supervisor: Supervisor;
  readonly #inherited: Map<SessionName, ShellState>;
  readonly #shells = new Map<SessionName, LiveShell>();
  readonly #backgrounds = new Map<number, Background>();
  #lastJobStart = 0;

  constructor(
    workspace: Workspace,
    project: Project,
    supervisor: Supervisor,
    inherited = new Map<SessionName, ShellState>(),
  ) {
    this.workspace = workspace;
    this.#project = project;
    this.#supervisor = supervisor;
    this.#inherited = inherited;
  }

  /** The page's own shell, if it still takes commands. */
  get mainShell(): Shell | undefined {
    const live = this.#shells.get(undefined);
    return live?.isStuck ? undefined : live?.shell;
  }

  /** Send the shell nothing more. It ends with the scope. */
  abandon(shell: Shell | undefined): void {
    for (const [session, live] of this.#shells) if (live.shell === shell) this.#shells.delete(session);
  }

  async run(task: Task): Promise<BlockRun> {
    const { plan, block, index, signal } = task;
    const { session, timeout } = block.settings;
    let setupFaults: Fault[] = [];
    if (!this.#shells.has(session)) {
      const state = this.#inherited.get(session);
      this.#inherited.delete(session);
      // Starting a shell and running `setup` are not the block's doing, so they have times of their own.
      const starting = { ...block, settings: { ...block.settings, timeout: SHELL_START_MS } };
      const runsSetup = !state && plan.settings.setup.length > 0;
      if (runsSetup) this.#supervisor.announce('setup', index, block);
      const started = await this.#supervisor.guard('setup', { index, block: starting, signal }, (guard) =>
        startShell(plan.settings, this.workspace, guard, state),
      );
      if (!('shell' in started)) return started;
      this.#shells.set(session, { shell: started.shell, lastBlock: index, longestTimeout: 0 });
      setupFaults = started.faults;
      if (runsSetup) this.#supervisor.announce('block', index, block);
    }
    const live = this.#shells.get(session) as LiveShell;
    live.longestTimeout = Math.max(live.longestTimeout, timeout);
    const run = await this.#supervisor.guard('block', task, (guard) => this.#runIn(live, task, guard));
    return setupFaults.length > 0 ? { ...run, setupFaults } : run;
  }

  /** Shells that go on from where these are. */
  async branch(workspace: Workspace, signal: AbortSignal): Promise<Shells> {
    const states = new Map<SessionName, ShellState>();
    for (const [session, { shell }] of this.#shells) states.set(session, await shell.describeState(signal));
    return new Shells(workspace, this.#project, this.#supervisor, states);
  }

  /** Whether nothing is running but the shells themselves. */
  isIdle(): boolean {
    return this.#backgrounds.size === 0 && this.workspace.scope.processes().length === this.#shells.size;
  }

  /** Add to the runs of background blocks what has become of them. */
  async checkBackgrounds(runs: BlockRun[]): Promise<void> {
    if (this.#backgrounds.size === 0) return;
    await sleep(Math.max(0, this.#lastJobStart + SHORTEST_JOB_LIFE_MS - performance.now()));
    await settle(this.workspace.scope);
    for (const [index, background] of this.#backgrounds) {
      const run = runs[index];
      if (run) runs[index] = { ...run, ...background.aftermath() };
    }
  }

  /** Let the EXIT trap of a shell that was stopped in mid-command finish. Gives a hint for each that did not. */
  async stopStuck(signal: AbortSignal | undefined): Promise<string[]> {
    const hints: string[] = [];
    for (const { shell, isStuck, longestTimeout } of this.#shells.values()) {
      if (!isStuck || signal?.aborted || !shell.hasSeen(MAY_SET_EXIT_TRAP)) continue;
      const limit = AbortSignal.any([AbortSignal.timeout(longestTimeout), ...(signal ? [signal] : [])]);
      if (await shell.stop(limit)) continue;
      hints.push(
        `The shell's EXIT trap was cut off after ${showDuration(longestTimeout)}, so its clean-up may be unfinished. Make it quicker, or raise \`timeout\`.`,
      );
    }
    return hints;
  }

  /** End the shells, and add what their EXIT traps do to `runs`. */
  async endShells({ blocks }: Plan, runs: BlockRun[], signal: AbortSignal | undefined): Promise<void> {
    for (const { shell, lastBlock, isStuck } of this.#shells.values()) {
      const last = runs[lastBlock];
      if (!last || isStuck) continue;
      const place = { index: lastBlock, block: blocks[lastBlock] as Block, signal };
      runs[lastBlock] = await this.#supervisor.guard('exit', place, (guard) =>
        endShell(shell, last, this.workspace, guard),
      );
    }
    this.#shells.clear();
  }

  async #runIn(live: LiveShell, { plan, block, index, drive }: Task, guard: Guard): Promise<BlockRun> {
    const { session, save, background } = block.settings;
    const { workspace } = this;
    live.isStuck = true;
    if (save !== undefined) {
      const folder = await live.shell.currentFolder(guard.signal);
      live.isStuck = guard.stop !== undefined;
      saveFile(save, block.script, { project: this.#project, workspace, pageName: plan.name, folder });
      return { commands: [], exitCode: null };
    }
    if (background) {
      live.isStuck = false;
      const started = await Background.start(block, live.shell, workspace, guard);
      if (started.background) this.#backgrounds.set(index, started.background);
      this.#lastJobStart = performance.now();
      return started.run;
    }
    const run = await drive(block, live.shell, workspace, guard);
    live.lastBlock = index;
    live.isStuck = !live.shell.isReady;
    if (run.shellExited) this.#shells.delete(session);
    if (this.#backgrounds.size > 0 && live.shell.hasSeen(/BACKGROUND_PID/)) {
      await settle(workspace.scope);
      for (const job of this.#backgrounds.values()) await job.finishStopping();
    }
    return run;
  }
}
