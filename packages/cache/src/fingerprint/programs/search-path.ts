import { join } from 'node:path';
import { isInside, type PageSettings, realPath } from '#page';
import { binFolders, binsOf, isProgram, searchPath } from '#run/lookup';
import type { DiskView } from '../disk-view.js';
import { combine, type Members, type State } from '../state.js';
import { resolvePackage } from './packages.js';

/** Where a page's programs and libraries are looked up. */
export interface SearchPath {
  key: string;
  folders: string[];
  variables: Record<string, string>;
  /** Whether the page could see this file. In a container, it sees only the project's. */
  sees(path: string): boolean;
  find(name: string): string | undefined;
}

export function createSearchPath(
  settings: PageSettings,
  variables: Record<string, string>,
  isContained: boolean,
  view: DiskView,
): SearchPath {
  const { project } = view;
  const key = JSON.stringify([settings.path, variables, isContained]);
  const sees = (path: string): boolean => !isContained || isInside(path, project.repository);
  return view.once(`search:${key}`, () => {
    const folders = searchPath(project, settings).filter(sees);
    const listings = folders.map((folder) => ({ folder, names: view.list(folder) }));
    const own = new Map(binsOf(project.root).bins);
    const find = (name: string): string | undefined =>
      listings
        .flatMap(({ folder, names }) => (names.has(name) ? join(folder, name) : []))
        .find((path) => view.once(`runs:${path}`, () => isProgram(path))) ?? own.get(name);
    return { key, folders, variables, sees, find };
  });
}

/** The programs that `words` name: on `PATH`, as a subcommand, or as the project's copy behind `npx`. */
export function findPrograms(
  words: Set<string>,
  { find }: SearchPath,
  view: DiskView,
): [name: string, path: string][] {
  const found: [string, string][] = [];
  const add = (name: string, path: string | undefined): unknown => path && found.push([name, path]);
  const names = [...words].filter((word) => /^(?:@[\w.-]+\/)?\w[\w.-]*$/.test(word));
  for (const word of words) add(word, find(word));
  // `git foo` runs `git-foo`, and cargo, kubectl and others do the same.
  for (const [tool] of [...found]) for (const word of names) add(`${tool}-${word}`, find(`${tool}-${word}`));
  const { root } = view.project;
  for (const word of words.has('npx') || words.has('npm') ? names : []) {
    const own = view.once('own bins', () => binsOf(root));
    const linked = binFolders(view.project).find((folder) => view.list(folder).has(word));
    const folder = word === own.name ? root : resolvePackage(word, root, view);
    const bins = [...own.bins.filter(([name]) => name === word), ...(folder ? binsOf(folder).bins : [])];
    if (linked) add(`${word} of the project`, join(linked, word));
    for (const [name, path] of bins) add(`${name} of its package`, path);
  }
  return found;
}

/** Every program that the machine's `PATH` finds, since any that a page runs could start any other. */
export function netOverPath({ folders }: SearchPath, view: DiskView): Promise<State> {
  // npm adds node-gyp for its scripts, and the project's programs count only for a page that reaches them.
  const outer = folders.filter(
    (folder) => !isInside(folder, view.project.repository) && !/node-gyp-bin$/.test(folder),
  );
  return view.once(`path:${outer}`, async () => {
    const seen = new Set<string>();
    const members: Members = [];
    for (const folder of outer) {
      const paths = [...view.list(folder)]
        .filter((name) => seen.size < seen.add(name).size)
        .map((name) => `${folder}/${name}`)
        .filter(
          (path) => /^\/(?:usr\/)?s?bin\//.test(path) || (isProgram(path) && !view.isOwn(realPath(path))),
        );
      if (paths.length > 0) members.push(['', await view.net(paths, folder)]);
    }
    return combine(members);
  });
}
