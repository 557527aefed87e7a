import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Project } from '#page';
import { readJson, readNames, statOf, writeNote } from '#page';
import { hasPlaceForNotes } from '../fingerprint/file-facts.js';
import type { Fingerprint } from '../fingerprint/fingerprint.js';

const MOST_NAMED = 3;
const MOST_KEPT_BYTES = 32 * 1024 * 1024;

/** An entry has one hash for a set of files. To say which of them changed, the list behind each hash is kept nearby. */
export class Reasons {
  readonly #project: Project;
  readonly #folder: string;
  readonly #written = new Set<string>();
  readonly #differences = new Map<string, string[]>();

  constructor(project: Project) {
    this.#project = project;
    this.#folder = join(project.stateFolder, 'lists');
  }

  remember({ found }: Fingerprint): void {
    for (const dependency of found.values()) {
      if (this.#written.has(dependency.hash)) continue;
      this.#written.add(dependency.hash);
      const path = join(this.#folder, dependency.hash);
      if (!hasPlaceForNotes(this.#project) || existsSync(path)) continue;
      const { parts } = dependency;
      if (parts && writeNote(path, [...parts]) && parts.size > 100) this.#sweep();
    }
  }

  /** What differs between the stored hashes and the present ones. Nothing if they agree. */
  explain(stored: Record<string, string>, { found, dependencies }: Fingerprint): string | undefined {
    const changed = Object.keys({ ...stored, ...dependencies }).filter(
      (name) => stored[name] !== dependencies[name],
    );
    if (changed.length === 0) return undefined;
    const told = new Set<string>();
    const described = changed.flatMap((name) => {
      const pair = `${stored[name]}:${dependencies[name]}`;
      const files = this.#differences.get(pair) ?? this.#compare(stored[name], found.get(name)?.parts);
      this.#differences.set(pair, files);
      const news = files.filter((file) => !told.has(file) && `program ${file}` !== name);
      if (files.length > 0 && files.every((file) => told.has(file)) && !name.startsWith('program '))
        return [];
      for (const file of news) told.add(file);
      return name;
    });
    const files = [...told].filter((file) => !described.includes(`program ${file}`));
    const more = files.length > MOST_NAMED ? ` and ${files.length - MOST_NAMED} more` : '';
    return `${described.join(', ')} changed${files.length > 0 ? ` (${files.slice(0, MOST_NAMED).join(', ')}${more})` : ''}`;
  }

  #compare(hash: string | undefined, now: Map<string, string> | undefined): string[] {
    const list = hash && /^\w+$/.test(hash) ? readJson(join(this.#folder, hash)) : [];
    if (!Array.isArray(list) || !list.every(Array.isArray) || !now) return [];
    const then = new Map(list as [string, string][]);
    return [...new Set([...now.keys(), ...then.keys()])].filter((name) => now.get(name) !== then.get(name));
  }

  #sweep(): void {
    const lists = readNames(this.#folder).map((name) => ({ name, stats: statOf(join(this.#folder, name)) }));
    let bytes = 0;
    for (const { name, stats } of lists.sort((a, b) => (b.stats?.mtimeMs ?? 0) - (a.stats?.mtimeMs ?? 0))) {
      bytes += stats?.size ?? 0;
      if (bytes <= MOST_KEPT_BYTES) continue;
      rmSync(join(this.#folder, name), { force: true });
      this.#written.delete(name);
    }
  }
}
