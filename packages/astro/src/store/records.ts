import { createHash, randomUUID } from 'node:crypto';
import {
  appendFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Page } from '#core';
import type { AstroSetup } from '../astro-setup.js';

import { setStoreGeneration, storeFolder } from '../internals/content-store.js';

export const STAMP = /bash-exec-stamp-[\da-f]{32}/g;

/** A page whose HTML Astro has stored. */
export interface Stored {
  page: Omit<Page, 'text'> & { path: string };
  /** A digest of the file. */
  source: string;
  /** Digests of earlier versions, one of which Astro may still hold if it was stopped before it saved. */
  earlier: string[];
  /** A digest of what was rendered. */
  outcome: string;
}

interface Header {
  generation: string;
  /** What makes Astro drop its store anyway, or would make our records mean something else. */
  setting: string;
}

/**
 * Astro renders a collection's Markdown once and stores the HTML until the file or the config changes.
 * This is our record of the pages in that store, and the one config value that we change to empty it.
 * Emptying it also makes remote loaders fetch again, so that is done only when a page would differ.
 *
 * The file is a header and then a line for each render. A line is written before Astro gets the HTML.
 */
export class StoreRecords {
  readonly #setup: AstroSetup;
  readonly #records = new Map<string, Stored>();
  #header: Header = { generation: '', setting: '' };
  #path = '';

  constructor(setup: AstroSetup) {
    this.#setup = setup;
  }

  open(): void {
    // Each lies beside the store that it describes, so the two are kept or deleted together.
    this.#path = join(storeFolder(this.#setup), 'bash-exec-pages.jsonl');
    try {
      const [header, ...lines] = readFileSync(this.#path, 'utf8')
        .trimEnd()
        .split('\n')
        .map((line) => JSON.parse(line));
      this.#header = header;
      for (const line of lines) {
        if (typeof line === 'string') this.#records.delete(line);
        else this.#records.set(line.page.path, line);
      }
      const isOutdated = header.setting !== this.#currentSetting();
      // With `auto`, a page that had no blocks may have some now.
      if (!header.generation || (isOutdated && (this.#records.size > 0 || this.#setup.options?.auto)))
        this.dropStore();
      else if (isOutdated || lines.length > 2 * this.#records.size) this.#rewrite();
      this.#publish();
    } catch {
      // Missing or damaged, so nothing is known of what the store holds.
      this.dropStore();
    }
  }

  paths(): string[] {
    return [...this.#records.keys()];
  }

  get(path: string): Stored | undefined {
    return this.#records.get(path);
  }

  stampOf(path: string): string | undefined {
    const outcome = this.get(path)?.outcome;
    return outcome && `bash-exec-stamp-${outcome}`;
  }

  set(record: Stored): void {
    this.#records.set(record.page.path, record);
    this.#append(record);
  }

  delete(path: string): void {
    if (this.#records.delete(path)) this.#append(path);
  }

  /** Make Astro render every stored page again, the next time it syncs. */
  dropStore(): void {
    this.#records.clear();
    this.#header = { generation: randomUUID(), setting: '' };
    this.#rewrite();
    this.#publish();
  }

  #publish(): void {
    setStoreGeneration(this.#setup, this.#header.generation);
  }

  #append(line: Stored | string): void {
    this.#write(() => appendFileSync(this.#path, `${JSON.stringify(line)}\n`));
  }

  #rewrite(): void {
    this.#header.setting = this.#currentSetting();
    const lines = [this.#header, ...this.#records.values()].map((line) => `${JSON.stringify(line)}\n`);
    this.#write(() => writeFileSync(this.#path, lines.join('')));
  }

  #write(change: () => void): void {
    try {
      mkdirSync(dirname(this.#path), { recursive: true });
      change();
    } catch {
      // An incomplete file would vouch for pages that it does not list. With none, the store is dropped.
      if (existsSync(this.#path)) rmSync(this.#path);
    }
  }

  #currentSetting(): string {
    const source = fileURLToPath(this.#setup.config.srcDir);
    const configs = [source, join(source, 'content')].flatMap((folder) =>
      (existsSync(folder) ? readdirSync(folder) : [])
        .filter((name) => /^(?:content\.)?config\.m?[jt]s$/.test(name))
        .map((name) => join(folder, name)),
    );
    // These decide which pages have cards and in which words, and neither is in Astro's config.
    const { auto, labels } = this.#setup.options ?? {};
    const hash = createHash('sha256').update(JSON.stringify([source, auto, labels]));
    // Our own manifest has the version, and a new version may draw cards differently.
    for (const file of [new URL('../../../../package.json', import.meta.url), ...configs])
      hash.update(readFileSync(file));
    return hash.digest('hex');
  }
}
