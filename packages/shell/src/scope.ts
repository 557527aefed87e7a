import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { Launcher } from './launcher/launcher.js';
import type { Launch } from './launcher/messages.js';
import { system } from './system.js';
import { type Family, findMembers, stopFamily, withDescendants } from './terminate/family.js';
import { pauseProcesses } from './terminate/pause.js';
import { listProcessIds, type ProcessInfo } from './terminate/processes.js';
import { removeFolder } from './terminate/remove.js';

let opened = 0;

/** A private folder and the processes started for it. Both go when it closes, or when this process dies. */
export class Scope {
  readonly folder: string;
  readonly #launcher = Launcher.get();
  readonly #family: Family;
  readonly #resources: { close(): void }[] = [];
  readonly #launched = new Set<number>();
  #paths = 0;
  #closing: Promise<void> | undefined;

  constructor() {
    this.folder = join(this.#launcher.folder, String(opened++));
    this.#family = { folder: this.folder, sessions: [], older: listProcessIds() };
    mkdirSync(this.folder);
  }

  /** Call when a scope will soon be needed. The launcher then starts while this process has other work. */
  static expect(): void {
    try {
      Launcher.get();
    } catch {
      // The first scope meets the same trouble, and has a page to report it on.
    }
  }

  /** A path in the folder that nothing uses yet. */
  newPath(): string {
    return join(this.folder, String(this.#paths++));
  }

  /** Close `resource` with the scope. */
  own<Resource extends { close(): void }>(resource: Resource): Resource {
    this.#resources.push(resource);
    return resource;
  }

  createFifo(path: string): Promise<void> {
    return this.#launcher.createFifo(path);
  }

  /** Start a program as the leader of a new session, which then belongs to this scope. */
  async launch(launch: Omit<Launch, 'scope'>, onExit: (code: number | undefined) => void): Promise<number> {
    const session = { id: 0, leaderEnded: false };
    session.id = await this.#launcher.launch({ ...launch, scope: this.folder }, (code) => {
      session.leaderEnded = code !== undefined;
      onExit(code);
    });
    this.#family.sessions.push(session);
    this.#launched.add(session.id);
    return session.id;
  }

  /** Count a process group that a shell started as this scope's. On Linux its session already does. */
  async adopt(group: number): Promise<void> {
    if (system.hasProc) return;
    this.#family.sessions.push({ id: group, leaderEnded: false });
    await this.#launcher.adopt(group, this.folder);
  }

  processes(): ProcessInfo[] {
    return findMembers(this.#family);
  }

  /** What its shells have started and is not stopped: the ids of each process with its descendants. */
  jobs(): number[][] {
    const started = this.processes().filter(
      ({ pid, stopped }) => !stopped && !this.#launched.has(Math.abs(pid)),
    );
    return rootsOf(started).map((root) => withDescendants([root], started).map(({ pid }) => pid));
  }

  /** Stop its processes, but for `spared` and what they start, until the function that this gives is called. */
  pause(spared: number[] = []): Promise<() => void> {
    return pauseProcesses(() => {
      const all = this.processes();
      return withDescendants(rootsOf(all), all);
    }, spared);
  }

  stopProcesses(): Promise<void> {
    return stopFamily(this.#family);
  }

  close(): Promise<void> {
    this.#closing ??= (async () => {
      await stopFamily(this.#family);
      for (const resource of this.#resources) resource.close();
      await removeFolder(this.folder);
      this.#launcher.release();
    })();
    return this.#closing;
  }
}

function rootsOf(processes: ProcessInfo[]): ProcessInfo[] {
  const ids = new Set(processes.map(({ pid }) => pid));
  return processes.filter(({ parent }) => !ids.has(parent));
}
