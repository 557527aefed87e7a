import { createHash } from 'node:crypto';
import { readlinkSync } from 'node:fs';
import { dirname, relative, resolve, sep } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { readText } from '../files.js';
import { isInside, type Project } from '../project.js';
import { type FileFacts, stampOf, statOf } from './file-facts.js';
import { findRepository, listRepository } from './repository.js';

const FILES_PER_TURN = 1000;
export const MARKDOWN_FILE = /\.(?:mdx?|markdown|mdown|mkdn?|mdwn)$/i;
const EXEC_FENCE = /(?:```|~~~).*\sexec\b/;

/** The state of a set of files. */
export interface Summary {
  files: string[];
  /** Their paths and contents. The same on any machine. */
  content: string;
  /** Which of them are executable. */
  modes: string;
  /** Changes when any of them is written. */
  stamp: string;
}

/** One look at the disk, shared by every page that asks. Each part is read when it is first needed. */
export class Survey {
  readonly project: Project;
  readonly facts: FileFacts;
  readonly repository: string;
  readonly #known = new Map<string, unknown>();

  constructor(project: Project, facts: FileFacts) {
    this.project = project;
    this.facts = facts;
    this.repository = findRepository(project.root);
  }

  once<Value>(key: string, look: () => Value): Value {
    if (!this.#known.has(key)) this.#known.set(key, look());
    return this.#known.get(key) as Value;
  }

  list(folder: string): Set<string> {
    return this.once(`list:${folder}`, () => this.facts.list(folder));
  }

  /** The files that match any of `patterns` and none that starts with `!`. A folder means all that is in it. */
  glob(patterns: string[], { skipsNothing = false } = {}): Promise<Summary> {
    return this.once(`glob:${skipsNothing}:${patterns.join('\0')}`, async () => {
      if (patterns.length === 0) return this.#summarise([]);
      const { convertPathToPattern, glob } = await import('tinyglobby');
      const { root, generatedFolders } = this.project;
      const named = patterns.map((pattern) => resolve(root, pattern));
      // `[slug].astro` is a likelier file name than a glob.
      const globs = named.map((path, index) =>
        path === root
          ? '**'
          : statOf(path)
            ? convertPathToPattern(relative(root, path))
            : (patterns[index] ?? ''),
      );
      const ignore = ['.git', 'node_modules']
        .filter((name) => !skipsNothing && !patterns.some((pattern) => pattern.split('/').includes(name)))
        .map((name) => `**/${name}`);
      const found = await glob(globs, { cwd: root, dot: true, ignore });
      const skipped = generatedFolders.filter((folder) => !named.some((path) => isInside(path, folder)));
      const files = found.map((path) => resolve(root, path));
      return this.#summarise(files.filter((path) => !skipped.some((folder) => isInside(path, folder))));
    });
  }

  /** Every file of the repository, pages aside. */
  everything(): Promise<Summary> {
    return this.once('everything', async () => {
      const files = await listRepository(this.repository, this.project);
      return this.#summarise(files.filter((path) => !this.#isPage(path)));
    });
  }

  #isPage(path: string): boolean {
    if (!MARKDOWN_FILE.test(path)) return false;
    const { sourceFolder } = this.project;
    if (sourceFolder === undefined || isInside(path, sourceFolder)) return true;
    // A collection can live anywhere, but other Markdown may be data that a tool reads.
    const stats = statOf(path);
    if (!stats?.isFile()) return false;
    return this.facts.remember('page', stats, () => String(EXEC_FENCE.test(readText(path) ?? ''))) === 'true';
  }

  async #summarise(paths: string[]): Promise<Summary> {
    const { root } = this.project;
    const [content, modes, stamp] = [createHash('sha256'), createHash('sha256'), createHash('sha256')];
    const named = paths.map((path) => {
      const name = isInside(path, root) ? path.slice(root.length + 1) : relative(root, path);
      return { path, name: name.replaceAll(sep, '/') };
    });
    const files: string[] = [];
    for (const [index, { path, name }] of named.sort((a, b) => (a.name < b.name ? -1 : 1)).entries()) {
      // Pages that are running need this thread too.
      if (index % FILES_PER_TURN === FILES_PER_TURN - 1) await nextTurn();
      const stats = statOf(path);
      if (!stats?.isFile()) {
        // A link such as `current -> v2` decides which files a tool reads.
        const target = linkTarget(path);
        if (target !== undefined) content.update(`${name}\0->${target}\0`);
        continue;
      }
      files.push(path);
      content.update(`${name}\0${this.facts.hash(path, stats)}\0`);
      if (stats.mode & 0o111) modes.update(`${name}\0`);
      stamp.update(`${name}\0${stampOf(stats)}\0`);
    }
    const [contentHex = '', modesHex = '', stampHex = ''] = [content, modes, stamp].map((hash) =>
      hash.digest('hex').slice(0, 32),
    );
    return { files, content: contentHex, modes: modesHex, stamp: stampHex };
  }
}

/** From the link's own folder, so that it survives a move of the checkout. Nothing if `path` is not a link. */
function linkTarget(path: string): string | undefined {
  try {
    return relative(dirname(path), resolve(dirname(path), readlinkSync(path)));
  } catch {
    return undefined;
  }
}
