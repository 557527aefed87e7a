import { relative, resolve } from 'node:path';
import { digest, isInside, type Project, readText, statOf } from '#page';
import { type FileFacts, stampOf } from './file-facts.js';
import { LITTER } from './kinds.js';
import { type Dependency, type Summary, summarise } from './summary.js';

const LARGEST_SCRIPT_BYTES = 64 * 1024;

/** One look at the disk, shared by every page that asks. Each part is read when it is first needed. */
export class Survey {
  readonly project: Project;
  readonly facts: FileFacts;
  readonly #known = new Map<string, unknown>();

  constructor(project: Project, facts: FileFacts) {
    this.project = project;
    this.facts = facts;
  }

  once<Value>(key: string, look: () => Value): Value {
    if (!this.#known.has(key)) this.#known.set(key, look());
    return this.#known.get(key) as Value;
  }

  /** Whether `path` is in the repository, and not in something that was installed there. */
  isOwn(path: string): boolean {
    const { repository } = this.project;
    if (!isInside(path, repository)) return false;
    const inner = path.slice(repository.length);
    if (/\/(?:node_modules|(?:site|dist)-packages|pyvenv\.cfg)(?:\/|$)/.test(inner)) return false;
    return !(/\/bin\/[^/]+$/.test(inner) && this.list(resolve(path, '../..')).has('pyvenv.cfg'));
  }

  list(folder: string): Set<string> {
    return this.once(`list:${folder}`, () => this.facts.list(folder));
  }

  /** The text of a file that could be a script. Empty for a large or a binary one. */
  script(path: string): string {
    return this.once(`script:${path}`, () => {
      const stats = statOf(path);
      if (!stats?.isFile() || stats.size > LARGEST_SCRIPT_BYTES) return '';
      const text = readText(path) ?? '';
      return text.includes('\0') ? '' : text;
    });
  }

  /** One file. Installers write the checkout's path into their stubs, and that is left out. */
  file(path: string): Dependency {
    return this.once(`file:${path}`, () => {
      const stats = statOf(path);
      if (!stats?.isFile()) return { hash: 'missing', stamp: '' };
      const { repository } = this.project;
      const text = this.script(path);
      const hash = text ? digest(text.replaceAll(repository, '\0')) : this.facts.hash(path, stats);
      return { hash, stamp: stampOf(stats) };
    });
  }

  summarise(paths: string[], base = this.project.root): Promise<Summary> {
    return summarise(paths, base, (path, stats) => this.facts.hash(path, stats));
  }

  /** The files that match any of `patterns` and none that starts with `!`. A folder means all that is in it. */
  glob(patterns: string[], { skipsNothing = false, keepsLitter = false } = {}): Promise<Summary> {
    return this.once(`glob:${skipsNothing}:${keepsLitter}:${patterns.join('\0')}`, async () => {
      if (patterns.length === 0) return this.summarise([]);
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
      const files = found
        .map((path) => resolve(root, path))
        .filter((path) => keepsLitter || named.includes(path) || !LITTER.test(path));
      return this.summarise(files.filter((path) => !skipped.some((folder) => isInside(path, folder))));
    });
  }
}
