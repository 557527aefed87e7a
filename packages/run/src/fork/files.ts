import { existsSync, linkSync, lstatSync, mkdirSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { GLOBAL_PREFIX } from '../world/npm.js';

// All that a page can change in its private folder. Its programs are there too, and stay.
const PARTS = ['home', 'tmp', GLOBAL_PREFIX];

/**
 * A side trip works on a copy at the very same path, so that absolute paths in variables, links and virtual
 * environments hold. The originals are moved aside, and the page's shells move with them. A process that
 * writes by an absolute path would reach the wrong side, so the jobs of the side that is out are paused.
 */
export class ForkedFiles {
  readonly #live: string;
  readonly #copies: string;
  readonly #originals: string;

  /** @param storage A folder on the same disk, which goes when the side trip ends. */
  constructor(live: string, storage: string) {
    this.#live = live;
    this.#copies = join(storage, 'copies');
    this.#originals = join(storage, 'originals');
  }

  async copy(signal: AbortSignal): Promise<void> {
    const { execa } = await import('execa');
    for (const folder of [this.#copies, this.#originals]) mkdirSync(folder, { recursive: true });
    for (const [index, part] of PARTS.entries()) {
      const [from, to] = [join(this.#live, part), join(this.#copies, String(index))];
      mkdirSync(from, { recursive: true });
      const { failed, stderr } = await execa('cp', ['-a', from, to], {
        cancelSignal: signal,
        reject: false,
        env: { LC_ALL: 'C' },
      });
      // A server is not paused, and may remove a file meanwhile.
      if (failed && !/^(?:.*(?:is a socket|No such file).*\n?)+$/.test(stderr))
        throw new Error(
          `\`fork\` could not copy the page's files: ${stderr.split('\n')[0]}. Make them readable.`,
        );
      shareSockets(from, to);
    }
  }

  enter(): void {
    this.#swap(this.#originals, this.#copies);
  }

  leave(): void {
    this.#swap(this.#copies, this.#originals);
  }

  /** Git takes a copied file for a changed one until it has looked again, and some of its commands do not look. */
  async refreshRepositories(env: Record<string, string>, signal: AbortSignal): Promise<void> {
    const { execa } = await import('execa');
    for (const cwd of PARTS.flatMap((part) => findRepositories(join(this.#live, part))))
      await execa('git', ['update-index', '-q', '--refresh'], {
        cwd,
        env,
        extendEnv: false,
        cancelSignal: signal,
        reject: false,
      });
  }

  #swap(outgoing: string, incoming: string): void {
    for (const [index, part] of PARTS.entries()) {
      const [live, arriving] = [join(this.#live, part), join(incoming, String(index))];
      if (existsSync(live)) renameSync(live, join(outgoing, String(index)));
      if (existsSync(arriving)) renameSync(arriving, live);
    }
  }
}

/** The copy of a socket leads nowhere, but a second name for it does. */
function shareSockets(from: string, to: string): void {
  for (const entry of readdirSync(from, { withFileTypes: true })) {
    const [source, target] = [join(from, entry.name), join(to, entry.name)];
    if (entry.isDirectory() && entry.name !== 'node_modules' && existsSync(target))
      shareSockets(source, target);
    if (!entry.isSocket()) continue;
    rmSync(target, { force: true });
    linkSync(source, target);
  }
}

function findRepositories(folder: string): string[] {
  const inner = readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isDirectory() && !['.git', 'node_modules'].includes(entry.name))
    .flatMap(({ name }) => findRepositories(join(folder, name)));
  return lstatSync(join(folder, '.git'), { throwIfNoEntry: false }) ? [folder, ...inner] : inner;
}
