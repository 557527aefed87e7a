import { existsSync, type Stats } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { digest, isInside, type Project, readJson, writeNote } from '#page';

// File times are coarse. A file changed this recently could change again and keep its stamp.
const SETTLE_MS = 2000;

/** Changes whenever the file is written, even back to what it was. */
export function stampOf({ ino, size, mtimeMs, ctimeMs }: Stats): string {
  // Whole numbers are several times quicker to print.
  return `${ino}:${size}:${Math.round(mtimeMs * 1000)}:${Math.round(ctimeMs * 1000)}`;
}

export function ageOf({ mtimeMs, ctimeMs }: Stats): number {
  return Date.now() - Math.max(mtimeMs, ctimeMs);
}

/** The hash of each file is kept apart from the other facts, since there are many and a hit needs none. */
export type Memory = Record<'facts' | 'hashes', FileFacts>;

export function openMemory(folder: string): Memory {
  const open = (name: string, spare: number): FileFacts => new FileFacts(join(folder, `${name}.json`), spare);
  return { facts: open('facts', 5000), hashes: open('file-facts', 100_000) };
}

/** A project with its own `cacheDir` and no node_modules does not get one for the notes of this machine. */
export function notesFolderOf({ root, cacheFolder, stateFolder }: Project): string {
  const apart = join(
    process.env.XDG_CACHE_HOME || join(homedir(), '.cache'),
    'astro-bash-exec',
    digest(root),
  );
  const isApart = existsSync(apart) || !existsSync(join(root, 'node_modules'));
  return isApart && !isInside(cacheFolder, stateFolder) ? apart : stateFolder;
}

/** Remembers what was learned by reading a file for as long as its stamp holds, as git's index does. */
export class FileFacts {
  readonly #path: string;
  readonly #spare: number;
  readonly #used = new Map<string, string>();
  #stored: Map<string, string> | undefined;
  #learned = false;

  constructor(path: string, spare: number) {
    this.#spare = spare;
    this.#path = path;
  }

  recall(key: string): string | undefined {
    const fact = this.#load().get(key);
    if (fact !== undefined) this.#used.set(key, fact);
    return fact;
  }

  /** @param age How long the files had been still when they were read. */
  learn(key: string, age: number, fact: string): string {
    if (age <= SETTLE_MS) return fact;
    for (const facts of [this.#load(), this.#used]) facts.set(key, fact);
    this.#learned = true;
    return fact;
  }

  remember(kind: string, stats: Stats, read: () => string): string {
    const key = kind + stampOf(stats);
    return this.recall(key) ?? this.learn(key, ageOf(stats), read());
  }

  save(): void {
    if (!this.#learned) return;
    // A run over one page must not make the next build read everything again.
    const unused = [...this.#load()].filter(([key]) => !this.#used.has(key));
    writeNote(this.#path, [...this.#used, ...unused.slice(0, this.#spare)]);
    this.#learned = false;
  }

  #load(): Map<string, string> {
    this.#stored ??= readPairs(this.#path);
    return this.#stored;
  }
}

/** Empty if the file is missing or damaged. */
export function readPairs(path: string): Map<string, string> {
  const pairs = readJson(path);
  return new Map(Array.isArray(pairs) && pairs.every(Array.isArray) ? (pairs as [string, string][]) : []);
}
