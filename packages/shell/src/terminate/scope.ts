import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { FifoSupply } from '../io/fifo.js';
import { type Family, findMembers, stopFamily } from './family.js';
import { listProcessIds, type ProcessInfo } from './processes.js';
import { removeFolder } from './remove.js';
import { guardedFolder } from './watchdog.js';

export const SESSIONS_FILE = 'sessions';

let opened = 0;

/** A private folder and the processes started for it. Both go when it closes, or when this process dies. */
export class Scope {
  readonly folder: string;
  readonly fifos: FifoSupply;
  readonly #family: Family;
  readonly #resources: { close(): void }[] = [];
  #paths = 0;
  #closing: Promise<void> | undefined;

  private constructor(folder: string, fifos: FifoSupply) {
    this.folder = folder;
    this.fifos = fifos;
    this.#family = { folder, sessions: [], older: listProcessIds() };
    mkdirSync(folder);
  }

  static async open(): Promise<Scope> {
    const { path, fifos } = await guardedFolder();
    return new Scope(join(path, String(opened++)), fifos);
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

  /** Take charge of the session that `pid` leads. Call the result when the leader ends. */
  adopt(pid: number): () => void {
    const session = { id: pid, leaderEnded: false };
    this.#family.sessions.push(session);
    this.#recordSessions();
    return () => {
      session.leaderEnded = true;
      if (!this.#closing) this.#recordSessions();
    };
  }

  processes(): ProcessInfo[] {
    return findMembers(this.#family);
  }

  close(): Promise<void> {
    this.#closing ??= (async () => {
      await stopFamily(this.#family);
      for (const resource of this.#resources) resource.close();
      await removeFolder(this.folder);
    })();
    return this.#closing;
  }

  #recordSessions(): void {
    try {
      writeFileSync(join(this.folder, SESSIONS_FILE), JSON.stringify(this.#family.sessions));
    } catch {
      // The watchdog can still find the processes by their environment.
    }
  }
}
