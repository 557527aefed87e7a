import { createHash } from 'node:crypto';
import { closeSync, existsSync, openSync, readSync, type Stats } from 'node:fs';
import { join } from 'node:path';
import { isInside, type Project, readJson, readNames, statOf, writeNote } from '#page';

// File times are coarse. A file changed this recently could change again and keep its stamp.
const SETTLE_MS = 2000;
const SPARE_FACTS = 5000;
const chunk = Buffer.allocUnsafe(256 * 1024);

/** Changes whenever the file is written, even back to what it was. */
export function stampOf({ ino, size, mtimeMs, ctimeMs }: Stats): string {
  return `${ino}:${size}:${mtimeMs}:${ctimeMs}`;
}

/** Remembers what was learned by reading a file for as long as its stamp holds, as git's index does. */
export class FileFacts {
  readonly #project: Project;
  readonly #path: string;
  readonly #used = new Map<string, string>();
  readonly #listings = new Map<string, { stamp: string; names: Set<string> }>();
  #stored: Map<string, string> | undefined;
  #learned = false;

  constructor(project: Project) {
    this.#project = project;
    this.#path = join(project.stateFolder, 'file-facts.json');
  }

  hash(path: string, stats: Stats): string {
    return this.remember('', stats, () => hashFile(path));
  }

  remember(kind: string, stats: Stats, learn: () => string): string {
    const key = kind + stampOf(stats);
    const known = this.#used.get(key) ?? this.#load().get(key);
    const fact = known ?? learn();
    if (known !== undefined || isSettled(stats)) {
      this.#used.set(key, fact);
      this.#learned ||= known === undefined;
    }
    return fact;
  }

  /** The names in a folder. None if it cannot be read. */
  list(folder: string): Set<string> {
    const stats = statOf(folder);
    if (!stats?.isDirectory()) return new Set();
    const known = this.#listings.get(folder);
    if (known?.stamp === stampOf(stats)) return known.names;
    const names = new Set(readNames(folder));
    if (isSettled(stats)) this.#listings.set(folder, { stamp: stampOf(stats), names });
    return names;
  }

  save(): void {
    if (!this.#learned || !hasPlaceForNotes(this.#project)) return;
    // A run over one page must not make the next build read everything again.
    const unused = [...this.#load()].filter(([key]) => !this.#used.has(key));
    const kept =
      this.#used.size < SPARE_FACTS ? unused.slice(0, 20 * SPARE_FACTS) : unused.slice(0, SPARE_FACTS);
    writeNote(this.#path, [...this.#used, ...kept]);
    this.#learned = false;
  }

  #load(): Map<string, string> {
    if (!this.#stored) {
      const pairs = readJson(this.#path);
      this.#stored = new Map(
        Array.isArray(pairs) && pairs.every(Array.isArray) ? (pairs as [string, string][]) : [],
      );
    }
    return this.#stored;
  }
}

/** A project with its own `cacheDir` and no node_modules does not get one for notes that it can do without. */
export function hasPlaceForNotes({ root, cacheFolder, stateFolder }: Project): boolean {
  return isInside(cacheFolder, stateFolder) || existsSync(join(root, 'node_modules'));
}

function isSettled(stats: Stats): boolean {
  return Date.now() - Math.max(stats.ctimeMs, stats.mtimeMs) > SETTLE_MS;
}

function hashFile(path: string): string {
  const hash = createHash('sha256');
  let fd: number | undefined;
  try {
    fd = openSync(path, 'r');
    for (let length = readSync(fd, chunk); length > 0; length = readSync(fd, chunk)) {
      hash.update(chunk.subarray(0, length));
    }
    return hash.digest('hex').slice(0, 32);
  } catch (error) {
    // A program such as sudo can be run but not read.
    if ((error as NodeJS.ErrnoException).code === 'EACCES') return `unreadable:${statOf(path)?.size}`;
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return 'missing';
    throw error;
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}
