import { settle } from '#shell';
import { isListening } from '../blocks/port.js';
import type { Shells } from '../blocks/shells.js';
import { findServers } from './servers.js';

/** The jobs of a page, for the time of one block of a side trip. */
export class PageJobs {
  /** These two hold for the last `pause` or an earlier one. */
  hadServer = false;
  hadOthers = false;
  readonly #page: Shells;
  #resume: (() => void) | undefined;

  constructor(page: Shells) {
    this.#page = page;
  }

  get arePaused(): boolean {
    return this.#resume !== undefined;
  }

  /** The block may well be meant to talk to a server, so those go on. */
  async pause(): Promise<void> {
    const { workspace, ports } = this.#page;
    const jobs = workspace.scope.jobs();
    const servers = await findServers(jobs);
    this.hadServer ||= servers.length > 0 || (await Promise.all(ports.map(isListening))).includes(true);
    this.hadOthers ||= jobs.length > servers.length;
    if (jobs.length > servers.length) this.#resume = await workspace.scope.pause(servers.flat());
  }

  /** What fell due meanwhile is done before this settles. */
  async resume(): Promise<void> {
    if (!this.#resume) return;
    this.#resume();
    this.#resume = undefined;
    await settle(this.#page.workspace.scope);
  }
}
