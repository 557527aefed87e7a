import type { DevServer } from '../context.js';
import type { Ledger } from '../ledger.js';

// How long the plugins after ours may take over a page. Nothing tells us when they are done.
const SLOWEST_RENDER_MS = 5000;

/** Makes the dev server render its stored pages again. */
export class Refresher {
  readonly #ledger: Ledger;
  readonly #saved = new Set<string>();
  #syncs = 0;
  #lastLoneRender = -Infinity;

  constructor(ledger: Ledger) {
    this.#ledger = ledger;
  }

  noteSave(path: string): void {
    this.#saved.add(path);
  }

  /** The page has got its output, and Astro goes on with it. */
  noteRender(path: string): void {
    const isLone = this.#syncs === 0 && this.#saved.has(path) && this.#ledger.get(path);
    if (isLone) this.#lastLoneRender = performance.now();
  }

  /**
   * Syncs take turns, but the render of a saved page runs beside them. If it ends during a sync, Astro keeps its
   * older output, since the text is the same. So after such a render we sync once more.
   */
  async refresh(devServer: DevServer): Promise<void> {
    const mayOverlap = performance.now() - this.#lastLoneRender < SLOWEST_RENDER_MS;
    await this.#sync(devServer);
    if (mayOverlap) await this.#sync(devServer);
  }

  async #sync({ refreshContent }: DevServer): Promise<void> {
    this.#ledger.dropStore();
    this.#syncs++;
    try {
      await refreshContent?.({});
    } finally {
      this.#syncs--;
    }
  }
}
