import type { BlockRun } from '#page';
import { Scope, settle } from '#shell';
import type { Shells } from '../blocks/shells.js';
import type { Supervisor } from '../blocks/supervisor.js';
import type { Layer, Task } from '../blocks/task.js';
import { ForkedFiles } from './files.js';
import { PageJobs } from './page-jobs.js';

// A job that is busy may be a server that has yet to open its port.
const SERVER_START_MS = 5000;
const PAGE_IS_PAUSED =
  "The page's jobs are paused while a `fork` block runs, and it never sees what they write later. If this one waits for a job, start that job in a block with the same `fork=name`.";
const FORK_IS_PAUSED =
  'The jobs of a `fork` are paused between its blocks. If this one waits for such a job, give it the same `fork=name`.';

interface Fork {
  scope: Scope;
  files: ForkedFiles;
  shells?: Shells;
  /** Between its blocks. */
  paused?: { hasJobs: boolean; resume: () => void };
  /** A block of it has been marked as having run beside a server of the page. */
  sharesServer?: boolean;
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
    if (!name) {
      const run = await next(task);
      return [...this.#open.values()].some(({ paused }) => paused?.hasJobs)
        ? withHint(run, FORK_IS_PAUSED)
        : run;
    }
    const fork = this.#open.get(name) ?? this.#create(name, task);
    const page = task.shells;
    const { scope } = page.workspace;
    // While the page's shells still answer.
    const shells =
      fork.shells ??
      (await this.#supervisor.guard('block', task, ({ signal }) =>
        page.branch({ ...page.workspace, scope: fork.scope }, signal),
      ));
    if ('commands' in shells) return shells;

    if (!fork.shells && scope.jobs().length > 0) await settle(scope, SERVER_START_MS);
    const jobs = new PageJobs(page);
    await jobs.pause();
    const wait = (ms: number): Promise<void> => takeTurns(fork, jobs, ms, task);
    try {
      const run = await this.#runIn(fork, { ...task, shells, wait }, next);
      const isNews = jobs.hadServer && !fork.sharesServer;
      fork.sharesServer ||= isNews;
      return {
        ...(jobs.hadOthers ? withHint(run, PAGE_IS_PAUSED) : run),
        ...(isNews && { sharesServer: true }),
      };
    } finally {
      await jobs.resume();
      if (task.block.endsFork) {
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

  /** Run a block with the side trip's files in place. None of its processes runs at any other time. */
  async #runIn(fork: Fork, task: Task, next: (task: Task) => Promise<BlockRun>): Promise<BlockRun> {
    const { block, shells } = task;
    const { files, scope } = fork;
    let isEntered = false;
    try {
      const failed = await this.#supervisor.guard('block', task, async ({ signal }) => {
        if (!fork.shells) await files.copy(signal);
        files.enter();
        isEntered = true;
        if (!fork.shells) await files.refreshRepositories(shells.workspace.env, signal);
      });
      if (failed) return failed;
      fork.shells = shells;
      fork.paused?.resume();
      const run = await next(task);
      return block.endsFork || run.stop ? await this.#end(task, run) : run;
    } finally {
      if (block.endsFork) await scope.stopProcesses();
      // Its shells too, which have the page's HOME and would be taken for jobs of the page.
      else fork.paused = { hasJobs: scope.jobs().length > 0, resume: await scope.pause() };
      if (isEntered) files.leave();
    }
  }

  async #end({ plan, index, signal, shells }: Task, run: BlockRun): Promise<BlockRun> {
    this.#runs[index] = run;
    await shells.checkBackgrounds(this.#runs);
    const hints = await shells.stopStuck(signal);
    await shells.endShells(plan, this.#runs, signal);
    const ended = this.#runs.pop() as BlockRun;
    return hints.length > 0 ? { ...ended, hints } : ended;
  }
}

/** A wait between two tries is shared with the page's jobs, since one may be a server that has yet to open its port. */
async function takeTurns({ scope, files }: Fork, jobs: PageJobs, ms: number, { wait }: Task): Promise<void> {
  if (!jobs.arePaused) return wait(ms);
  await wait(ms / 2);
  const resumeFork = await scope.pause();
  files.leave();
  try {
    await Promise.all([jobs.resume(), wait(ms / 2)]);
    await jobs.pause();
  } finally {
    files.enter();
    resumeFork();
  }
}

/** For a block that waited in vain: to its time limit, or through all its tries. */
function withHint(run: BlockRun, hint: string): BlockRun {
  return run.stop?.rule === 'timeout' || run.hints?.length
    ? { ...run, hints: [...(run.hints ?? []), hint] }
    : run;
}
