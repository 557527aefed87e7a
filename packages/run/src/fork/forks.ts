import type { BlockRun } from '#page';
import { Scope } from '#shell';
import type { Shells } from '../blocks/shells.js';
import type { Supervisor } from '../blocks/supervisor.js';
import type { Layer, Task } from '../blocks/task.js';
import { ForkedFiles } from './files.js';

interface Fork {
  scope: Scope;
  files: ForkedFiles;
  shells?: Shells;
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

  readonly layer: Layer = async (task, next) => {
    const { fork: name } = task.block.settings;
    if (!name) return next(task);
    const fork = this.#open.get(name) ?? this.#create(name, task);
    const { block } = task;
    let isEntered = fork.shells !== undefined;
    try {
      if (isEntered) fork.files.enter();
      const shells =
        fork.shells ??
        (await this.#supervisor.guard('block', task, async (guard) => {
          const { workspace } = task.shells;
          const branch = await task.shells.branch({ ...workspace, scope: fork.scope }, guard.signal);
          await fork.files.copy(guard.signal);
          fork.files.enter();
          isEntered = true;
          await fork.files.refreshRepositories(workspace.env, guard.signal);
          return branch;
        }));
      if ('commands' in shells) return shells;
      fork.shells = shells;
      const run = await next({ ...task, shells });
      return block.endsFork || run.stop ? await this.#end(shells, task, run) : run;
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

  #create(name: string | boolean, { shells }: Task): Fork {
    const scope = new Scope();
    const fork = { scope, files: new ForkedFiles(shells.workspace.folder, scope.folder) };
    this.#open.set(name, fork);
    return fork;
  }

  async #end(shells: Shells, { plan, index, signal }: Task, run: BlockRun): Promise<BlockRun> {
    this.#runs[index] = run;
    await shells.checkBackgrounds(this.#runs);
    const hints = await shells.stopStuck(signal);
    await shells.endShells(plan, this.#runs, signal);
    const ended = this.#runs.pop() as BlockRun;
    return hints.length > 0 ? { ...ended, hints } : ended;
  }
}
