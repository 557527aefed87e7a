import { join, relative, resolve } from 'node:path';
import { isInside, statOf } from '#page';
import type { Survey } from './survey.js';
import { isSharedFolder, isVolatile } from './tree.js';
import { ROOT } from './words.js';

// Each one is tried with every word.
const MOST_BASES = 64;

export interface NamedPaths {
  /** Files, and globs, from the project root. */
  patterns: string[];
  /** The root among them, if the page names it or starts there. */
  folders: string[];
}

/** The files and folders outside the project that `words` name by their absolute paths. */
export function findOutsidePaths(words: Set<string>, survey: Survey): string[] {
  const paths = [...words]
    .filter((word) => /^\/[^/]/.test(word) && !word.includes(ROOT))
    // A glob stands for its folder.
    .map((word) => resolve(word.replace(/\/[^/]*[*?].*/, '/')))
    .filter((path) => !isVolatile(path) && !isInside(path, survey.project.root));
  return [...new Set(paths)].filter((path) => {
    const stats = survey.once(`stat:${path}`, () => statOf(path));
    return stats?.isFile() || (stats?.isDirectory() && !isSharedFolder(path, survey));
  });
}

/** What the page's words name in the project: after `$PROJECT_ROOT`, in `cwd`, or in a folder that they name. */
export function findNamedPaths(words: Set<string>, cwd: string | undefined, survey: Survey): NamedPaths {
  const { root, repository } = survey.project;
  const patterns = new Set<string>();
  const bases = new Set(cwd === undefined ? [] : [resolve(root, cwd)]);
  const consider = (base: string, word: string): void => {
    const path = join(base, word).replace(/(?<=.)\/$/, '');
    if (!isInside(path, repository)) return;
    const stats = statOf(path);
    if (stats?.isDirectory()) {
      if (bases.size < MOST_BASES) bases.add(path);
    } else if (stats?.isFile() || isFileGlob(word)) {
      patterns.add(relative(root, path));
    }
  };

  const relativeWords: [first: string, word: string][] = [];
  for (const word of [...words].sort()) {
    if (word.includes(ROOT)) consider(root, word.slice(word.lastIndexOf(ROOT) + 1));
    else if (!word.startsWith('/')) {
      // After `tools=$PROJECT_ROOT/tools`, `$tools/run` names a file in that folder.
      const path = word.replace(/^(?:\$\{?\w+\}?|\.)\//, '');
      relativeWords.push([path.split('/', 1)[0] ?? '', path]);
    }
  }
  for (const base of bases) {
    const names = survey.list(base);
    for (const [first, word] of relativeWords) {
      if (names.has(first) || first === '..' || (first.includes('*') && isFileGlob(word)))
        consider(base, word);
    }
  }

  return { patterns: [...patterns], folders: [...bases] };
}

/** `docs/*.md`, but not a bare `*`, which in most commands is not about the project at all. */
function isFileGlob(word: string): boolean {
  return word.includes('*') && /\.\w+$/.test(word);
}
