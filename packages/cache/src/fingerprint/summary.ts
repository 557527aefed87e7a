import { createHash } from 'node:crypto';
import { readlinkSync, type Stats } from 'node:fs';
import { dirname, relative, resolve, sep } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { digest, isInside, statOf } from '#page';
import { stampOf } from './file-facts.js';

const FILES_PER_TURN = 1000;

/** The state of something that a page depends on. */
export interface Dependency {
  /** The same on any machine that has the same contents. */
  hash: string;
  /** Changes when any of its files is written. */
  stamp: string;
  /** A hash for each file or part by name, to tell which of them changed. */
  parts?: Map<string, string>;
}

/** The state of a set of files. */
export interface Summary extends Required<Dependency> {
  files: string[];
  /** Their paths and contents, without their modes. Committed entries hold it for `inputs`, so it must not change. */
  content: string;
}

/** @param base The files are named from here. */
export async function summarise(
  paths: string[],
  base: string,
  hashFile: (path: string, stats: Stats) => string,
): Promise<Summary> {
  const named = paths.map((path) => {
    const name = isInside(path, base) ? path.slice(base.length + 1) : relative(base, path);
    return { path, name: sep === '/' ? name : name.replaceAll(sep, '/') };
  });
  const files: string[] = [];
  const parts = new Map<string, string>();
  let [content, modes, stamp] = ['', '', ''];
  for (const [index, { path, name }] of named.sort((a, b) => (a.name < b.name ? -1 : 1)).entries()) {
    // Pages that are running need this thread too.
    if (index % FILES_PER_TURN === FILES_PER_TURN - 1) await nextTurn();
    const stats = statOf(path);
    // A link such as `current -> v2` decides which files a tool reads.
    const hash = stats?.isFile() ? hashFile(path, stats) : describeLink(path);
    if (hash === undefined) continue;
    content += `${name}\0${hash}\0`;
    parts.set(name, hash);
    if (!stats?.isFile()) continue;
    files.push(path);
    stamp += `${name}\0${stampOf(stats)}\0`;
    if ((stats.mode & 0o111) === 0) continue;
    modes += `${name}\0`;
    parts.set(name, `${hash}*`);
  }
  content = hashText(content);
  return { files, parts, content, hash: digest([content, modes]), stamp: hashText(stamp) };
}

/** One dependency that stands for several, whose order does not matter. */
export function combine(members: [name: string, member: Dependency][]): Dependency {
  const sorted = members.toSorted(([a, x], [b, y]) => (a + x.hash < b + y.hash ? -1 : 1));
  return {
    hash: digest(sorted.map(([name, { hash }]) => [name, hash])),
    stamp: digest(sorted.map(([, { stamp }]) => stamp)),
    get parts() {
      return new Map(
        sorted.flatMap(([name, { hash, parts }]): [string, string][] =>
          parts ? [...parts].map(([file, own]) => [name ? `${name}/${file}` : file, own]) : [[name, hash]],
        ),
      );
    },
  };
}

/** For a dependency that is a value, not a file. */
export function fact(value: unknown): Dependency {
  return { hash: digest(value), stamp: '' };
}

function hashText(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 32);
}

/** From the link's own folder, so that it survives a move of the checkout. Nothing if `path` is not a link. */
function describeLink(path: string): string | undefined {
  try {
    return `->${relative(dirname(path), resolve(dirname(path), readlinkSync(path)))}`;
  } catch {
    return undefined;
  }
}
