import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { digest, readJson, readNames, statOf, writeNote } from '#page';
import { readPairs } from '../fingerprint/file-facts.js';
import type { Dependencies } from '../fingerprint/fingerprint.js';
import type { Field } from '../fingerprint/state.js';

const MOST_NAMED = 3;
const MOST_KEPT_BYTES = 32 * 1024 * 1024;

type Values = Record<string, string>;
/** The files that were behind a dependency, each with its value. */
type Lists = (name: string) => Map<string, string>;
type Note = { machine: string; local: Values; trouble?: string };

export function valuesOf({ found }: Dependencies, field: Field): Values {
  return Object.fromEntries(
    [...found].flatMap(([name, state]) => (state[field] ? [[name, state[field]]] : [])),
  );
}

/** What only this machine knows of each entry: the rest of its net, and the list of files behind each hash. */
export class MachineNotes {
  readonly #folder: string;
  readonly #root: string;
  readonly #changedFiles = new Map<string, string[]>();

  constructor(folder: string, root: string) {
    this.#folder = folder;
    this.#root = root;
  }

  read(key: string): Note | undefined {
    const note = readJson(join(this.#folder, 'nets', key)) as Note | null | undefined;
    return note?.machine === this.#machine() ? note : undefined;
  }

  /** @param before The state before a run, if that changed during it. */
  write(key: string, now: Dependencies, before?: Dependencies): void {
    const [marker, path] = [join(this.#folder, 'machine'), join(this.#folder, 'nets', key)];
    if (!existsSync(marker)) writeNote(marker, '');
    const old: Lists = (name) => new Map(before?.found.get(name)?.parts?.());
    const written = before && this.#explain(valuesOf(before, 'stamp'), now, 'stamp', old);
    const trouble = written && `${written} while it last ran`;
    writeNote(path, { machine: this.#machine(), local: valuesOf(now, 'local'), trouble } satisfies Note);
    for (const [name, { hash, local, parts }] of before ? [] : now.found) {
      const list = this.#listPath(name, hash, local);
      const files = existsSync(list) ? [] : (parts?.() ?? []);
      if (files.length > 0 && writeNote(list, files) && files.length > 100) this.#sweep();
    }
  }

  remove(key: string): void {
    rmSync(join(this.#folder, 'nets', key), { force: true });
  }

  /** Why the stored results no longer hold. Those of another machine go by contents alone, and get their net here. */
  findChange(key: string, stored: Values, now: Dependencies): string | undefined {
    const note = this.read(key);
    const old: Lists = (name) => readPairs(this.#listPath(name, stored[name], note?.local[name]));
    const change =
      this.#explain(stored, now, 'hash', old) ?? (note && this.#explain(note.local, now, 'local', old));
    if (change || note) return change;
    const [partial] = [...now.found].find(([, { isPartial }]) => isPartial) ?? [];
    if (partial) return `${partial} is too large to compare with that of another machine`;
    this.write(key, now);
    return undefined;
  }

  #explain(then: Values, now: Dependencies, field: Field, earlier: Lists): string | undefined {
    const values = valuesOf(now, field);
    const changed = Object.keys({ ...then, ...values })
      .filter((name) => then[name] !== values[name])
      .sort();
    const files = changed.flatMap((name) => {
      const pair = `${name}:${then[name]}:${values[name]}`;
      if (!this.#changedFiles.has(pair)) {
        const [old, parts] = [earlier(name), new Map(now.found.get(name)?.parts?.())];
        const all = old.size > 0 || !then[name] ? [...new Set([...parts.keys(), ...old.keys()])] : [];
        const differing = all.filter((file) => parts.get(file) !== old.get(file));
        this.#changedFiles.set(pair, differing);
      }
      return this.#changedFiles.get(pair) ?? [];
    });
    const named = [...new Set(files.map((file) => file.replace(/^node_modules\//, '')))].filter(
      (file) => !changed.includes(`program ${file}`),
    );
    const more = named.length > MOST_NAMED ? ` and ${named.length - MOST_NAMED} more` : '';
    const which = named.length > 0 ? ` (${named.slice(0, MOST_NAMED).join(', ')}${more})` : '';
    return changed.length > 0 ? `${changed.join(', ')} changed${which}` : undefined;
  }

  /** A copy of the notes, as CI restores, has a new marker. A checkout that is only moved keeps it. */
  #machine(): string {
    const marker = statOf(join(this.#folder, 'machine'));
    return `${marker?.ino}:${marker?.birthtimeMs}:${statOf(this.#root)?.ino}`;
  }

  #listPath(name: string, hash: string | undefined, local: string | undefined): string {
    return join(this.#folder, 'lists', digest([name, hash || '', local || '']));
  }

  #sweep(): void {
    const folder = join(this.#folder, 'lists');
    const lists = readNames(folder).map((name) => ({ name, stats: statOf(join(folder, name)) }));
    let bytes = 0;
    for (const { name, stats } of lists.sort((a, b) => (b.stats?.mtimeMs ?? 0) - (a.stats?.mtimeMs ?? 0))) {
      bytes += stats?.size ?? 0;
      if (bytes > MOST_KEPT_BYTES) rmSync(join(folder, name), { force: true });
    }
  }
}
