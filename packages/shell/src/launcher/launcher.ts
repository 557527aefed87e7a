import type { ChildProcess } from 'node:child_process';
import { existsSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { childProcess } from '../child-process.js';
import { createFolder, listScopeFolders } from './folder.js';
import type { Answer, Launch, Task } from './messages.js';

const FIFO_BATCH = 48;
// After each fork, every page of memory that the launcher writes to has to be copied. A compiler, a large heap and
// helper threads write to many. Yarn's resolver needs WebAssembly, which `--jitless` takes away.
const STAY_SMALL = process.versions.bun
  ? []
  : ['--max-semi-space-size=1', '--v8-pool-size=1', ...(process.versions.pnp ? [] : ['--jitless'])];

let current: Launcher | undefined;

/**
 * A small process that starts every shell, for two reasons. Forking a build that has grown large takes longer
 * than most pages do. And no hook fires when a build is interrupted or killed, but the launcher sees its channel
 * close however we die, and then stops the pages that were under way and removes their folders.
 */
export class Launcher {
  readonly folder = createFolder();
  readonly #child: ChildProcess;
  readonly #pending = new Map<
    number,
    { resolve(pid: number | undefined): void; reject(error: Error): void }
  >();
  readonly #exitListeners = new Map<number, (code: number | undefined) => void>();
  readonly #spareFifos: string[] = [];
  #refill: Promise<void> | undefined;
  #count = 0;
  #isLost = false;

  private constructor() {
    const main = fileURLToPath(new URL('./main.js', import.meta.url));
    // Not execa: loading it would double the time to the first shell.
    this.#child = childProcess().spawn(process.execPath, [...STAY_SMALL, main, this.folder], {
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
      cwd: '/',
      // NODE_OPTIONS could pause it for a debugger. Only a resolver's hook, as Yarn's is, is needed.
      env: {
        PATH: `/usr/bin:/bin:${process.env.PATH}`,
        BASH_EXEC_SYSTEM: process.env.BASH_EXEC_SYSTEM,
        NODE_OPTIONS: process.versions.pnp && process.env.NODE_OPTIONS,
      },
      detached: true,
    });
    this.#child.on('message', (answer: Answer) => this.#receive(answer));
    this.#child.on('error', () => this.#lose()).on('exit', () => this.#lose());

    this.#keepAlive(false);
    process.once('exit', () => this.#removeIfUnused());
  }

  static get(): Launcher {
    // A dev server can outlive the system's cleaning of its temporary folder.
    if (!current || current.#isLost || !existsSync(current.folder)) current = new Launcher();
    return current;
  }

  /** @param onExit Gets nothing if the launcher was lost, and the code with it. */
  async launch(launch: Launch, onExit: (code: number | undefined) => void): Promise<number> {
    const id = this.#count++;
    this.#exitListeners.set(id, onExit);
    return (await this.#ask(id, { type: 'launch', launch })) as number;
  }

  /** Have a process group stopped with its scope, if this process dies. */
  async adopt(group: number, scope: string): Promise<void> {
    await this.#ask(this.#count++, { type: 'adopt', group, scope });
  }

  /** Node cannot make a named pipe, and its own pipes are sockets, which `>/dev/stderr` cannot open. */
  async createFifo(path: string): Promise<void> {
    for (;;) {
      const spare = this.#spareFifos.pop();
      if (spare) return renameSync(spare, path);
      this.#refill ??= this.#makeFifos().finally(() => {
        this.#refill = undefined;
      });
      await this.#refill;
    }
  }

  /** Call when a scope has removed its folder. */
  release(): void {
    if (this.#isLost) this.#removeIfUnused();
  }

  #removeIfUnused(): void {
    if (listScopeFolders(this.folder).length === 0) rmSync(this.folder, { recursive: true, force: true });
  }

  async #makeFifos(): Promise<void> {
    const id = this.#count++;
    const paths = Array.from({ length: FIFO_BATCH }, (_, index) => join(this.folder, `pipe-${id}-${index}`));
    await this.#ask(id, { type: 'make-fifos', paths });
    this.#spareFifos.push(...paths);
  }

  #ask(id: number, task: Task): Promise<number | undefined> {
    return new Promise((resolve, reject) => {
      this.#pending.set(id, { resolve, reject });
      this.#keepAlive(true);
      if (this.#isLost) this.#lose();
      else this.#child.send({ id, ...task });
    });
  }

  #receive(answer: Answer): void {
    const { id } = answer;
    if (answer.type === 'exited') this.#exitListeners.get(id)?.(answer.code);
    else if (answer.type === 'done') this.#pending.get(id)?.resolve(answer.pid);
    else this.#pending.get(id)?.reject(new Error(answer.message));
    if (answer.type !== 'done') this.#exitListeners.delete(id);
    this.#pending.delete(id);
    if (this.#pending.size === 0) this.#keepAlive(false);
  }

  /** Bun's channel cannot be told this, so the child is told too. */
  #keepAlive(isWaiting: boolean): void {
    for (const handle of [this.#child, this.#child.channel]) handle?.[isWaiting ? 'ref' : 'unref']?.();
  }

  #lose(): void {
    this.#isLost = true;
    for (const { reject } of this.#pending.values()) reject(new Error(LAUNCHER_LOST));
    for (const listener of this.#exitListeners.values()) listener(undefined);
    this.#pending.clear();
    this.#exitListeners.clear();
  }
}

export const LAUNCHER_LOST =
  'The helper process that starts shells has ended. Check that no block kills other Node processes, and that ' +
  'the machine has memory to spare.';
