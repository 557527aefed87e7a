import { setTimeout as sleep } from 'node:timers/promises';
import type { Block, BlockRun, Plan, Project } from '#page';
import { type Fault, type Shell, type ShellState, settle } from '#shell';
import type { Workspace } from '../world/workspace.js';
import { Background } from './background.js';
import { endShell } from './foreground.js';
import { type Guard, showDuration } from './guard.js';
import { saveFile } from './save.js';
import { runSetup, SHELL_START_MS, startShell } from './start.js';
import type { Supervisor } from './supervisor.js';
import type { Task } from './task.js';

// Long enough for a job that cannot start at all to have said so.
const SHORTEST_JOB_LIFE_MS = 250;
const STOP_GRACE_MS = 1000;
const MAY_SET_EXIT_TRAP = /\btrap\b.*\b(?:EXIT|0)\b|(?:^|[\s;&|])(?:source|\.)\s/is;

type SessionName = string | undefined;

interface LiveShell {
  shell: Shell;
  /** The block that gets whatever the shell prints as it ends. */
  lastBlock: number;
  longestTimeout: number;
}

/** The shells and jobs of one workspace: a page's, or a side trip's. */
export class Shells {
  readonly workspace: Workspace;
  readonly project: Project;
  readonly #supervisor: Supervisor;
  readonly #inherited: Map<SessionName, ShellState> | undefined;
  readonly #shells = new Map<SessionName, LiveShell>();
  readonly #backgrounds = new Map<number, Background>();
  /** Also those that have ended, in the order of their last use. */
  readonly #latest = new Map<SessionName, Shell>();
  #lastJobStart = 0;
  #hasLostMain = false;

  /** @param inherited Where the page's shells were, if these are a side trip's. */
  constructor(
    workspace: Workspace,
    project: Project,
    supervisor: Supervisor,
    inherited?: Map<SessionName, ShellState>,
  ) {
    this.workspace = workspace;
    this.project = project;
    this.#supervisor = supervisor;
    this.#inherited = inherited;
  }

  /** The page's own shell, ended or not. If every block named a `session`, the one that was used last. */
  get mainShell(): Shell | undefined {
    return this.#latest.get(undefined) ?? [...this.#latest.values()].at(-1);
  }

  /** Whether the page has gone on in a new shell, without the variables of the one before. */
  get hasLostState(): boolean {
    return this.#hasLostMain;
  }

  async run(task: Task): Promise<BlockRun> {
    const { session, timeout } = task.block.settings;
    const setupFaults = this.#shells.has(session) ? [] : await this.#start(task);
    if (!Array.isArray(setupFaults)) return setupFaults;
    const live = this.#shells.get(session) as LiveShell;
    live.longestTimeout = Math.max(live.longestTimeout, timeout);
    this.#latest.delete(session);
    this.#latest.set(session, live.shell);
    const run = await this.#supervisor.guard('block', task, (guard) => this.#runIn(live, task, guard));
    return setupFaults.length > 0 ? { ...run, setupFaults } : run;
  }

  /** Shells that go on from where these are. */
  async branch(workspace: Workspace, signal: AbortSignal): Promise<Shells> {
    const states = new Map<SessionName, ShellState>();
    for (const [session, { shell }] of this.#shells) states.set(session, await shell.describeState(signal));
    return new Shells(workspace, this.project, this.#supervisor, states);
  }

  /** The ports that `background` blocks waited for. */
  get ports(): number[] {
    return [...this.#backgrounds.values()].flatMap(({ port }) => port ?? []);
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

  /** Stop the shells that were left in mid-command. Gives a hint for each EXIT trap that had no time to finish. */
  async stopStuck(signal: AbortSignal | undefined): Promise<string[]> {
    const hints: string[] = [];
    for (const { shell, longestTimeout } of this.#shells.values()) {
      if (shell.isReady) continue;
      const awaitsTrap = longestTimeout > 0 && !signal?.aborted && shell.hasSeen(MAY_SET_EXIT_TRAP);
      const limit = awaitsTrap
        ? AbortSignal.any([AbortSignal.timeout(longestTimeout), ...(signal ? [signal] : [])])
        : AbortSignal.timeout(STOP_GRACE_MS);
      if ((await shell.stop(limit)) || !awaitsTrap) continue;
      hints.push(
        `The shell's EXIT trap was cut off after ${showDuration(longestTimeout)}, so its clean-up may be unfinished. Make it quicker, or raise \`timeout\`.`,
      );
    }
    return hints;
  }

  /** End the shells, and add what their EXIT traps do to `runs`. */
  async endShells({ blocks }: Plan, runs: BlockRun[], signal: AbortSignal | undefined): Promise<void> {
    for (const { shell, lastBlock } of this.#shells.values()) {
      const last = runs[lastBlock];
      if (!last || !shell.isReady) continue;
      const place = { index: lastBlock, block: blocks[lastBlock] as Block, signal };
      runs[lastBlock] = await this.#supervisor.guard('exit', place, (guard) =>
        endShell(shell, last, this.workspace, guard),
      );
    }
    this.#shells.clear();
  }

  /** Start the block's shell, and run `setup` in it unless it goes on from another. */
  #start({ plan: { settings }, block, index, signal }: Task): Promise<Fault[] | BlockRun> {
    const { session } = block.settings;
    const { workspace } = this;
    const state = this.#inherited?.get(session);
    this.#inherited?.delete(session);
    const keepsState = !this.#inherited && settings.teardown.length > 0;
    // Starting a shell and running `setup` are not the block's doing, so they have times of their own.
    const starting = { ...block, settings: { ...block.settings, timeout: SHELL_START_MS } };
    return this.#supervisor.guard('setup', { index, block: starting, signal }, async (guard) => {
      const shell = await startShell(settings, workspace, guard, { state, keepsState });
      this.#shells.set(session, { shell, lastBlock: index, longestTimeout: 0 });
      // Until it has got through `setup`, the shell before it knows more of the page.
      if (this.#latest.has(session)) this.#hasLostMain ||= this.#latest.get(session) === this.mainShell;
      else this.#latest.set(session, shell);
      if (state || settings.setup.length === 0) return [];
      this.#supervisor.announce('setup', index, block);
      const result = await runSetup(settings, shell, workspace, guard);
      if (Array.isArray(result)) this.#supervisor.announce('block', index, block);
      return result;
    });
  }

  async #runIn(live: LiveShell, { plan, block, index, drive }: Task, guard: Guard): Promise<BlockRun> {
    const { session, save, background } = block.settings;
    const { workspace } = this;
    if (save !== undefined) {
      const folder = await live.shell.currentFolder(guard.signal);
      saveFile(save, block.script, { plan, project: this.project, workspace, folder });
      return { commands: [], exitCode: null };
    }
    if (background) {
      const started = await Background.start(block, live.shell, workspace, guard);
      if (started.background) this.#backgrounds.set(index, started.background);
      this.#lastJobStart = performance.now();
      return started.run;
    }
    const run = await drive(block, live.shell, workspace, guard);
    live.lastBlock = index;
    if (run.shellExited) this.#shells.delete(session);
    if (this.#backgrounds.size > 0 && live.shell.hasSeen(/BACKGROUND_PID/)) {
      await settle(workspace.scope);
      for (const job of this.#backgrounds.values()) await job.finishStopping();
    }
    return run;
  }
}
