import type { IncomingMessage, ServerResponse } from 'node:http';

import { setTimeout as sleep } from 'node:timers/promises';
import type { DevServer } from '../astro-setup.js';
import { announceStore } from '../internals/content-store.js';
import { addressOf, handleFirst } from '../internals/dev-server.js';
import type { StoreRecords } from '../store/records.js';
import { retryOnError } from './retry-on-error.js';

// How long the plugins after ours may take over a page. Nothing tells us when they are done.
const SLOWEST_RENDER_MS = 5000;
// Lets the requests end that overlapped the last write of the store.
const SETTLE_MS = 300;
// From the end of a page's run until Astro has written it to its store.
const STORING_MS = 1500;

/** Makes the dev server render its stored pages again. */
export class Refresher {
  readonly #records: StoreRecords;
  readonly #saved = new Set<string>();
  /** Each settles when a page that the store lacks should be in it. */
  readonly #newEntries = new Set<Promise<unknown>>();
  #devServer: DevServer | undefined;
  #syncs = 0;
  #lastLoneRender = -Infinity;
  /** Settles when the store is whole again. Nothing while it is. */
  #refill: Promise<void> | undefined;

  constructor(records: StoreRecords) {
    this.#records = records;
  }

  attach(devServer: DevServer): void {
    this.#devServer = devServer;
    // A page that is still running is missing if it is new, or during a sync, and Astro's 404 page never reloads.
    const handle = (request: IncomingMessage, response: ServerResponse, next: () => void): void => {
      const { method, headers } = request;
      const isVisit = method === 'GET' && headers.accept?.includes('text/html');
      const due = [...this.#newEntries, ...(this.#refill ? [this.#refill] : [])];
      if (isVisit && due.length > 0) retryOnError(response, addressOf(request), Promise.all(due));
      next();
    };
    handleFirst(devServer, handle);
  }

  expectEntry(checking: Promise<unknown>): void {
    if (this.#syncs > 0) return;
    const stored = Promise.allSettled([checking]).then(async () => {
      await sleep(STORING_MS, undefined, { ref: false });
      this.#newEntries.delete(stored);
    });
    this.#newEntries.add(stored);
  }

  noteSave(path: string): void {
    this.#saved.add(path);
  }

  /** The page has got its output, and Astro goes on with it. */
  noteRender(path: string): void {
    const isLone = this.#syncs === 0 && this.#saved.has(path) && this.#records.get(path);
    if (isLone) this.#lastLoneRender = performance.now();
  }

  /**
   * Syncs take turns, but the render of a saved page runs beside them. If it ends during a sync, Astro keeps its
   * older output, since the text is the same. So after such a render we sync once more.
   */
  async refresh(): Promise<void> {
    const mayOverlap = performance.now() - this.#lastLoneRender < SLOWEST_RENDER_MS;
    await this.#sync();
    if (mayOverlap) await this.#sync();
  }

  async #sync(): Promise<void> {
    this.#records.dropStore();
    this.#syncs++;
    const sync = Promise.resolve(this.#devServer?.refreshContent?.({})).finally(() => this.#syncs--);
    const refill = Promise.allSettled([sync]).then(async () => {
      await sleep(SETTLE_MS);
      if (this.#devServer) announceStore(this.#devServer);
      if (this.#refill === refill) this.#refill = undefined;
    });
    this.#refill = refill;
    await sync;
  }
}
