import type { BlockRun } from '#page';
import { Scope } from '#shell';
import type { Stage } from '../blocks/stage.js';
import type { Layer, Step, Supervisor } from '../blocks/step.js';
import { ForkedFiles } from './files.js';

interface Fork {
  scope: Scope;
  files: ForkedFiles;
  stage?: Stage;
}

/** `fork`: the side trips of one run. Each has its own shells, processes and copy of the files. */
export class Forks {
  readonly #supervisor: Supervisor;
  readonly #runs: BlockRun[];
  readonly #open = new Map<string | boolean, Fork>();

  /** @param runs Those of the page so far. Jobs and traps of a side trip add to them as it ends. */
  constructor(supervisor: Supervisor, runs: BlockRun[]) {
    this.#supervisor = supervisor;
    this.#runs = runs;
  }

  get isIdle(): boolean {
    return this.#open.size === 0;
  }

  readonly layer: Layer = async (step, next) => {
    const { fork: name } = step.block.settings;
    if (!name) return next(step);
    const fork = this.#open.get(name) ?? this.#create(name, step);
    const { index, block, signal } = step;
    let isEntered = fork.stage !== undefined;
    try {
      if (isEntered) fork.files.enter();
      const stage =
        fork.stage ??
        (await this.#supervisor.guard(index, block, signal, async (guard) => {
          const { workspace } = step.stage;
          const branch = await step.stage.branch({ ...workspace, scope: fork.scope }, guard.signal);
          await fork.files.copy(guard.signal);
          fork.files.enter();
          isEntered = true;
          await fork.files.refreshRepositories(workspace.env, guard.signal);
          return branch;
        }));
      if ('commands' in stage) return stage;
      fork.stage = stage;
      const run = await next({ ...step, stage });
      return block.endsFork || run.stop ? await this.#end(stage, step, run) : run;
    } finally {
      // Its processes go first, or they would write to the page's own files.
      if (block.endsFork) await fork.scope.stopProcesses();
      if (isEntered) fork.files.leave();
      if (block.endsFork) {
        this.#open.delete(name);
        await fork.scope.close();
      }
    }
  };

  async close(): Promise<void> {
    await Promise.all([...this.#open.values()].map(({ scope }) => scope.close()));
  }

  #create(name: string | boolean, { stage }: Step): Fork {
    const scope = new Scope();
    const fork = { scope, files: new ForkedFiles(stage.workspace.folder, scope.folder) };
    this.#open.set(name, fork);
    return fork;
  }

  async #end(stage: Stage, { plan, index, signal }: Step, run: BlockRun): Promise<BlockRun> {
    this.#runs[index] = run;
    await stage.checkBackgrounds(this.#runs);
    const hints = await stage.stopStuck(signal);
    await stage.endShells(plan, this.#runs, signal);
    const ended = this.#runs.pop() as BlockRun;
    return hints.length > 0 ? { ...ended, hints } : ended;
  }
}
