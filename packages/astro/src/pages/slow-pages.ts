import { digest, type Outcome, type Page, readJson, readText, writeNote } from '#core';
import type { AstroSetup } from '../astro-setup.js';
import { slowPagesFile } from '../internals/content-store.js';
import { describeEarlierPlugins } from '../internals/processor.js';

// Starting a quicker page early gains less than reading and planning it twice costs.
const SLOW_MS = 1000;

interface SlowPage {
  /** As Astro handed it over, so that it can start without being parsed. */
  page: Omit<Page, 'text'>;
  /** A digest of the file, and of what could have changed its fences on their way to us. */
  source: string;
  ms: number;
}

/** The pages that took long when they last ran. A build that left one for last would wait for it alone. */
export class SlowPages {
  readonly #file: string;
  readonly #plugins: string;
  readonly #pages: Map<string, SlowPage>;
  #saved: string;

  constructor(setup: AstroSetup) {
    this.#file = slowPagesFile(setup);
    this.#plugins = describeEarlierPlugins(setup.config);
    const stored = readJson(this.#file);
    this.#pages = new Map(Array.isArray(stored) && stored.every(Array.isArray) ? (stored as []) : []);
    this.#saved = digest([...this.#pages]);
  }

  note({ text, ...page }: Page, { cached, blocks }: Outcome): void {
    const path = page.path ?? '';
    const ms = cached ? this.#msOf(page) : blocks.reduce((sum, { duration = 0 }) => sum + duration, 0);
    if (ms < SLOW_MS) this.#pages.delete(path);
    else this.#pages.set(path, { page, source: this.#sourceOf(text), ms });
  }

  /** Those of the wanted files that are as they were, the slowest first. */
  list(isWanted: (path: string) => boolean): Page[] {
    const pages = [...this.#pages].flatMap(([path, { page, source }]) => {
      const text = isWanted(path) ? readText(path) : undefined;
      return text !== undefined && this.#sourceOf(text) === source ? { ...page, text } : [];
    });
    return this.slowestFirst(pages);
  }

  slowestFirst(pages: Page[]): Page[] {
    return pages.toSorted((one, other) => this.#msOf(other) - this.#msOf(one));
  }

  save(): void {
    const pages = [...this.#pages].filter(([path]) => readText(path) !== undefined);
    if (digest(pages) !== this.#saved) writeNote(this.#file, pages);
    this.#saved = digest(pages);
  }

  #msOf({ path = '' }: Pick<Page, 'path'>): number {
    return this.#pages.get(path)?.ms ?? 0;
  }

  #sourceOf(text: string): string {
    return digest([this.#plugins, text]);
  }
}
