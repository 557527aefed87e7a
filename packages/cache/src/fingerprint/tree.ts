import { type Dirent, readdirSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { isInside, realPath } from '#page';
import { BY_PRODUCT, LITTER } from './kinds.js';
import { combine, type Dependency, fact } from './summary.js';
import type { Survey } from './survey.js';

// Past this, a folder is known by its top two levels.
const MOST_FILES = 4000;
// These hold the path of the installation, and the files that they list are read anyway.
const INSTALL_RECORD = /\.dist-info\/(?:RECORD|direct_url\.json)$|\.(?:pth|egg-link)$|\/__editable__[^/]*$/;
const STATE_FILE = /^(?:RECORD|package\.json|.*\.gemspec)$/;
const SHARED_FOLDER =
  /^(?:\/private)?(?:\/(?:[^/]*|var\/[^/]+|(?:usr|usr\/local|opt\/homebrew)(?:\/(?:s?bin|lib\w*|share|include))?))$/;
const VOLATILE = /^(?:\/private)?\/(?:proc|sys|dev|run|var\/run)(?:\/|$)/;

function readEntries(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    // What we cannot read, a page cannot either.
    return [];
  }
}

/** The files and links under `folder`. It stops soon after `limit`. */
export function walk(folder: string, skips: (path: string) => boolean, limit = Infinity): string[] {
  const files: string[] = [];
  const folders = [folder];
  for (const current of folders) {
    for (const entry of readEntries(current)) {
      const path = `${current}/${entry.name}`;
      if (!LITTER.test(entry.name) && !skips(path)) (entry.isDirectory() ? folders : files).push(path);
    }
    if (files.length > limit) break;
  }
  return files;
}

/** A folder outside the project's own files: all of it if it is small, and else its names and its records of what is installed. */
export function describeTree(folder: string, survey: Survey, limit = MOST_FILES): Promise<Dependency> {
  return survey.once(`tree:${limit}:${folder}`, async () => {
    const skips = (path: string): boolean =>
      /\/(?:node_modules|\.git|__pycache__)$|\.(?:log|pid)$/.test(path) || INSTALL_RECORD.test(path);
    const files = walk(folder, skips, limit);
    if (files.length <= limit) return survey.summarise(files, folder);
    const isKept = (name: string): boolean => !LITTER.test(name) && !BY_PRODUCT.test(name);
    const namesIn = (path: string): string[] => [...survey.list(path)].filter(isKept).sort();
    const names = namesIn(folder).flatMap((top) => [
      top,
      ...namesIn(`${folder}/${top}`).map((name) => `${top}/${name}`),
    ]);
    const records = names.filter((name) => STATE_FILE.test(name.replace(/.*\//, '')));
    return combine([
      ['its list of files', fact(names)],
      ...records.map((name): [string, Dependency] => [name, survey.file(`${folder}/${name}`)]),
    ]);
  });
}

export function isVolatile(path: string): boolean {
  return VOLATILE.test(path);
}

/** A folder that many programs use, whose contents say nothing about any one of them. */
export function isSharedFolder(folder: string, survey: Survey): boolean {
  const { home, temporary } = survey.once('shared', () => ({
    home: realPath(homedir()),
    temporary: realPath(tmpdir()),
  }));
  return (
    SHARED_FOLDER.test(folder) ||
    isVolatile(folder) ||
    [survey.project.repository, home, temporary].some((own) => isInside(own, folder)) ||
    (isInside(folder, home) && /^\/\.(?:local(?:\/\w+)?|cache|config)$/.test(folder.slice(home.length)))
  );
}
