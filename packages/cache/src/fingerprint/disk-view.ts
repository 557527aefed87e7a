import { relative, resolve } from 'node:path';
import { digest, isInside, type Project, readNames, readText, realPath, statOf } from '#page';
import { LONGEST_STEP_MS, tooSlow } from './bounds.js';
import { type FileFacts, type Memory, stampOf } from './file-facts.js';
import { LITTER, sharedFolderTest } from './left-out.js';
import { localOnly, type State } from './state.js';
import { type EFFORT, type Summary, summarise } from './summarise.js';

const LARGEST_SCRIPT_BYTES = 64 * 1024;
export const MOST_READ_IN_NET = 2000;

/** Lets a poll put off a look at a large folder. */
export type Defer = (key: string, look: () => Promise<State>) => Promise<State>;

/** One look at the disk, shared by every page that asks. Each part is read when it is first needed. */
export class DiskView {
  readonly project: Project;
  readonly facts: FileFacts;
  readonly isShared: (folder: string) => boolean;
  /** What we and the build write, with the files that our own output is sent to. */
  readonly generated: Set<string>;
  readonly #memory: Memory;
  readonly #defer: Defer;
  readonly #known = new Map<string, unknown>();

  constructor(project: Project, memory: Memory, defer: Defer = (_, look) => look()) {
    this.project = project;
    this.facts = memory.facts;
    this.#memory = memory;
    this.isShared = sharedFolderTest(project);
    this.generated = new Set([...project.generatedFolders, ...['/dev/stdout', '/dev/stderr'].map(realPath)]);
    this.#defer = defer;
  }

  once<Value>(key: string, look: () => Value): Value {
    if (!this.#known.has(key)) this.#known.set(key, look());
    return this.#known.get(key) as Value;
  }

  /** As `once`, for what may be large and seldom changes. */
  seldom(key: string, look: () => Promise<State>): Promise<State> {
    return this.once(key, () => this.#defer(key, look));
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
    return this.once(`list:${folder}`, () => new Set(readNames(folder)));
  }

  /** The text of a file that could be a script. Empty for a large or a binary one. */
  script(path: string): string {
    return this.once(`script:${path}`, () => {
      const stats = statOf(path);
      if (!stats?.isFile() || stats.size > LARGEST_SCRIPT_BYTES) return '';
      const text = readText(path) ?? '';
      return /[\0\uFFFD]/.test(text) ? '' : text;
    });
  }

  /** One file. Installers write the checkout's path into their stubs, and that is left out. */
  file(path: string): Promise<State> {
    return this.once(`file:${path}`, async () => {
      const [stats, text] = [statOf(path), this.script(path)];
      if (!stats || !text) return { ...(await summarise([path], path, this.#memory)), parts: undefined };
      const portable = text.replaceAll(this.project.repository, '\0');
      return { hash: digest([portable, (stats.mode & 0o111) > 0]), stamp: stampOf(stats) };
    });
  }

  summarise(paths: string[], base = this.project.root, effort?: keyof typeof EFFORT): Promise<Summary> {
    return summarise(paths, base, this.#memory, effort);
  }

  /** A cheap net over files, for this machine only: their contents if they are few and small, or else their stamps. */
  async net(paths: string[], base?: string): Promise<State> {
    return localOnly(await this.summarise(paths, base, paths.length > MOST_READ_IN_NET ? 'none' : 'slight'));
  }

  /**
   * The files that match any of `patterns` and none that starts with `!`. A folder means all that is in it.
   *
   * @param kind What is `copied` for a page counts whole: with its folders, its litter and its node_modules.
   */
  glob(patterns: string[], kind: 'inputs' | 'inputs with litter' | 'copied' = 'inputs'): Promise<Summary> {
    return this.once(`glob:${kind}:${patterns.join('\0')}`, async () => {
      if (patterns.length === 0) return this.summarise([]);
      const { convertPathToPattern, glob } = await import('tinyglobby');
      const { root, generatedFolders } = this.project;
      const named = patterns.map((pattern) => resolve(root, pattern));
      // `[slug].astro` is a likelier file name than a glob.
      const globs = named.map((path, index) =>
        statOf(path) ? convertPathToPattern(relative(root, path)) || '**' : (patterns[index] ?? ''),
      );
      const ignore = (kind === 'copied' ? [] : ['.git', 'node_modules'])
        .filter((name) => !patterns.some((pattern) => pattern.split('/').includes(name)))
        .map((name) => `**/${name}`);
      const skipped = generatedFolders.filter((folder) => !named.some((path) => isInside(path, folder)));
      const signal = AbortSignal.timeout(LONGEST_STEP_MS);
      const matches = await glob(globs, {
        cwd: root,
        dot: true,
        ignore,
        onlyFiles: kind !== 'copied',
        signal,
      });
      if (signal.aborted) throw tooSlow(`listing ${patterns.join(', ')}`);
      const files = matches
        .map((path) => resolve(root, path) + (path.endsWith('/') ? '/' : ''))
        .filter((path) => kind !== 'inputs' || named.includes(path) || !LITTER.test(path))
        .filter((path) => !skipped.some((folder) => isInside(path, folder)))
        // What holds only our own folders, as node_modules/.cache may, comes with the first build.
        .filter((path) => !skipped.some((folder) => folder.startsWith(path) && path.endsWith('/')));
      return this.summarise(files, root, 'declared');
    });
  }
}
