import { existsSync, readdirSync, rmSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import {
  digest,
  isInside,
  type Project,
  readJson,
  readText,
  statOf,
  writeAtomically,
  writeNote,
} from '#page';
import { type Entry, parseEntry, serialiseEntry } from './entry.js';
import type { MachineNotes } from './machine-notes.js';

const SUFFIX = '.bash-exec.json';
// An entry, the note of when it last ran, or what a killed write left of either.
const OWN_FILE = /^([\da-f]{32})\.bash-exec\.(?:json|ran)(\.[\da-f-]{36}\.tmp)?$/;
const VERSIONS_PER_PAGE = 4;
const DAY_MS = 24 * 60 * 60 * 1000;
const UNUSED_ENTRY_LIFE_MS = 30 * DAY_MS;

/** A folder with one file for each entry and no index, so that builds can share it and folders can be merged. */
export class Store {
  readonly #folder: string;
  /** Only the default folder is tidied. One that the user named may be committed, or shared with other sites. */
  readonly #recentFolder: string | undefined;
  readonly #notes: MachineNotes;
  readonly #onTrouble: (message: string) => void;
  #hasWarned = false;
  #hasSwept = false;

  constructor(
    { options, cacheFolder, stateFolder }: Project,
    notes: MachineNotes,
    onTrouble: (message: string) => void,
  ) {
    this.#notes = notes;
    this.#folder = cacheFolder;
    this.#recentFolder =
      !options.cacheDir && isInside(cacheFolder, stateFolder) ? join(stateFolder, 'recent') : undefined;
    this.#onTrouble = onTrouble;
  }

  read(key: string): Entry | undefined {
    const path = this.#pathOf(key);
    const entry = parseEntry(readJson(path));
    if (entry && this.#recentFolder && ageOf(path) > DAY_MS)
      this.#attempt(() => utimesSync(path, new Date(), new Date()));
    return entry;
  }

  write(key: string, entry: Entry, pageName: string): void {
    const text = serialiseEntry(entry);
    const path = this.#pathOf(key);
    if (readText(path)?.replaceAll('\r\n', '\n') === text) return;
    this.#attempt(() => {
      // If the write fails, the older results must not be served in place of these.
      try {
        writeAtomically(path, text);
      } catch (error) {
        rmSync(path, { force: true });
        throw error;
      }
      if (this.#recentFolder) this.#tidy(this.#recentFolder, key, pageName);
    });
  }

  remove(key: string): void {
    if (existsSync(this.#pathOf(key))) this.#attempt(() => this.#delete(this.#pathOf(key), key));
  }

  /** Remove our entries, except those in `kept`. Returns how many went. */
  prune(kept: Set<string>): number {
    const doomed = ownFiles(this.#folder).filter(({ key, partial }) => partial || !kept.has(key));
    for (const { path, key } of doomed) this.#delete(path, key);
    return doomed.filter(({ path }) => path.endsWith(SUFFIX)).length;
  }

  #tidy(recentFolder: string, key: string, pageName: string): void {
    if (pageName !== '') {
      const note = join(recentFolder, `${digest(pageName)}${SUFFIX}`);
      const earlier = String(readJson(note) ?? '').match(/[\da-f]{32}/g) ?? [];
      const keys = [...new Set([key, ...earlier])];
      for (const old of keys.splice(VERSIONS_PER_PAGE)) this.remove(old);
      writeNote(note, keys);
    }
    if (this.#hasSwept) return;
    this.#hasSwept = true;
    for (const { path, key: old, partial } of [...ownFiles(this.#folder), ...ownFiles(recentFolder)]) {
      if (ageOf(path) > (partial ? DAY_MS : UNUSED_ENTRY_LIFE_MS)) this.#delete(path, old);
    }
  }

  #delete(path: string, key: string): void {
    rmSync(path, { force: true });
    if (path === this.#pathOf(key)) this.#notes.remove(key);
  }

  #attempt(change: () => void): void {
    try {
      change();
    } catch (error) {
      if (this.#hasWarned) return;
      this.#hasWarned = true;
      this.#onTrouble(
        `Cannot write to the cache in ${this.#folder} (${(error as NodeJS.ErrnoException).code}), so pages will ` +
          'run again next time. Make that folder writable, free some space, or set `cacheDir` to another.',
      );
    }
  }

  #pathOf(key: string): string {
    return join(this.#folder, key + SUFFIX);
  }
}

function ownFiles(folder: string): { path: string; key: string; partial: boolean }[] {
  return (statOf(folder)?.isDirectory() ? readdirSync(folder) : []).flatMap((name) => {
    const [, key, partial] = OWN_FILE.exec(name) ?? [];
    return key ? { path: join(folder, name), key, partial: partial !== undefined } : [];
  });
}

function ageOf(path: string): number {
  return Date.now() - (statOf(path)?.mtimeMs ?? Date.now());
}
