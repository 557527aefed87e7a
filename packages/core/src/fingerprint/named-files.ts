import { join, relative, resolve } from 'node:path';
import { isInside } from '../project.js';
import { statOf } from './file-facts.js';
import type { Survey } from './survey.js';
import { ROOT } from './words.js';

// Each one is tried with every word.
const MOST_BASES = 64;

export interface NamedPaths {
  /** Files, and globs, from the project root. */
  patterns: string[];
  folders: string[];
}

/** What the page's words name in the project: after `$PROJECT_ROOT`, in `cwd`, or in a folder that they name. */
export function findNamedPaths(words: Set<string>, cwd: string | undefined, survey: Survey): NamedPaths {
  const { root, generatedFolders } = survey.project;
  const patterns = new Set<string>();
  const bases = new Set(cwd === undefined ? [] : [resolve(root, cwd)]);
  const consider = (base: string, word: string): void => {
    const path = join(base, word).replace(/(?<=.)\/$/, '');
    if (!isInside(path, survey.repository)) return;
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

  // The root's own listing changes with the first build.
  const folders = [...bases].filter(
    (folder) =>
      !isInside(root, folder) &&
      !folder.includes('/node_modules') &&
      !generatedFolders.some((own) => isInside(folder, own)),
  );
  return { patterns: [...patterns], folders };
}

/** `docs/*.md`, but not a bare `*`, which in most commands is not about the project at all. */
function isFileGlob(word: string): boolean {
  return word.includes('*') && /\.\w+$/.test(word);
}
