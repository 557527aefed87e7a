import { type Dirent, readdirSync } from 'node:fs';
import { basename } from 'node:path';
import { isInside, realPath, statOf } from '#page';
import { MOST_FILES, OutOfBounds, pace } from './bounds.js';
import type { DiskView } from './disk-view.js';
import { LEFT_OUT, LITTER, LOG } from './left-out.js';
import { combine, fact, type State } from './state.js';

// Past this, other machines know a folder by its top two levels.
const MOST_READ = 4000;
// Rust's has 50,000 files, which only a browser reads.
const WEB_MANUAL = /\/share\/doc\/[^/]+\/html$/;
// These differ between like machines, or belong to other packages.
const STAYS_HERE =
  /\.dist-info\/(?:RECORD|direct_url\.json)$|\.(?:pth|egg-link)$|\/(?:__editable__|node_modules\/|$)/;

/**
 * The files, links and empty folders under `top`, and behind each link that leads out of it and the repository.
 *
 * @param stopsAt Asked of each folder below `top`, with a test for the names in it.
 */
export async function walk(
  top: string,
  view: DiskView,
  stopsAt?: (folder: string, has: (name: string) => boolean) => boolean,
): Promise<string[]> {
  const pause = pace(`listing ${top}`);
  const [files, folders, covered] = [[] as string[], [top], [realPath(top), view.project.repository]];
  for (const folder of folders) {
    await pause();
    const entries = readEntries(folder);
    if (folder !== top && stopsAt?.(folder, (name) => entries.some((entry) => entry.name === name))) continue;
    if (folder !== top && entries.length === 0) files.push(`${folder}/`);
    for (const entry of entries) {
      const path = `${folder}/${entry.name}`;
      if (LITTER.test(entry.name) || view.generated.has(path)) continue;
      if ((!entry.isFile() || entry.name === '.git') && LEFT_OUT.test(path)) continue;
      (entry.isDirectory() ? folders : files).push(path);
      const target = entry.isSymbolicLink() && statOf(path)?.isDirectory() && realPath(path);
      if (!target || view.isShared(target) || covered.some((own) => isInside(target, own))) continue;
      covered.push(target);
      folders.push(path);
    }
    if (files.length > MOST_FILES) throw new OutOfBounds(`${top} has more than ${MOST_FILES} files`);
  }
  return files;
}

function readEntries(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    // What we cannot read, a page cannot either.
    return [];
  }
}

/** All of a folder but what is `covered` in another way, for this machine only. */
export function netOver(folder: string, view: DiskView, covered: string[] = []): Promise<State> {
  return view.seldom(`net:${folder}:${covered}`, async () => {
    // A package manager's stubs hold the checkout's path, and lead to files that are in the net anyway.
    const files = await walk(
      folder,
      view,
      (inner) => inner.endsWith('/node_modules/.bin') || covered.includes(inner),
    );
    return files.length > 0 ? view.net(files, folder) : combine([]);
  });
}

/** An installed package, or a folder outside the project. A program may write its log there. */
export function describeTree(folder: string, view: DiskView, isPackage = false): Promise<State> {
  return view.seldom(`tree:${isPackage}:${folder}`, async () => {
    const found = await walk(
      folder,
      view,
      (inner) => WEB_MANUAL.test(inner) || (isPackage && basename(inner) === 'node_modules'),
    );
    const files = found.filter((path) => !LOG.test(path));
    const portable = files.filter((path) => !STAYS_HERE.test(path.slice(folder.length)));
    const read = new Set(portable.length > MOST_READ ? [] : portable);
    const rest = files.filter((path) => !read.has(path));
    const outline = (path: string): string => path.slice(folder.length).split('/', 3).join('/');
    const names = read.size > 0 ? [] : [...new Set(portable.map(outline))].sort();
    return combine([
      ['', read.size > 0 ? await view.summarise([...read], folder) : { ...fact(names), parts: () => [] }],
      ['', rest.length > 0 ? await view.net(rest, folder) : combine([])],
    ]);
  });
}
