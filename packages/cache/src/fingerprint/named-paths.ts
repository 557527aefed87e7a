import { basename, dirname, join, resolve } from 'node:path';
import { MARKDOWN_FILE, readJson, realPath, statOf } from '#page';
import { OutOfBounds } from './bounds.js';
import type { DiskView } from './disk-view.js';
import { LEFT_OUT, LITTER, VOLATILE } from './left-out.js';
import { findWords, ROOT } from './words.js';

// Each one is tried with every word.
const MOST_FOLDERS = 1000;
// Whatever stands before a path to mean a folder: `$dir/`, `${0%/*}/`, `$(dirname "$0")/`.
const SOME_FOLDER = /^(?:[^/]*\$.*?\}[^/]*|[^/]*[$}][^/]*)?\//;
const SOURCES = /(?:^|[\s;&|(])(?:source|\.)[ \t]+["'$./~\w]/m;
const RECIPES = /^(?:(?:GNU)?[mM]akefile|\.?[jJ]ustfile|Taskfile\.ya?ml|.*\.mk)$/;

/** What a page's text names, with the text of the files that it sources and the recipes that it runs. */
export interface Named {
  words: Set<string>;
  files: Set<string>;
  /** Its start among them, and the root if it names that. */
  folders: Set<string>;
  /** What its globs match. */
  matches: Set<string>;
}

export function findNamed(
  text: string,
  start: string | undefined,
  sees: (path: string) => boolean,
  view: DiskView,
): Named {
  const { root, givenRoot } = view.project;
  const folders = new Set(start === undefined ? [] : [start]);
  const named: Named = { words: new Set(), files: new Set(), folders, matches: new Set() };
  const consider = (base: string, word: string): void => {
    const path = locate(base, word, view);
    if (path === undefined || VOLATILE.test(path) || !sees(path)) return;
    const isShared = view.isShared(path) && path !== root && path !== view.project.repository;
    if (statOf(path)?.isFile()) named.files.add(path);
    else if (!isShared && statOf(path)?.isDirectory()) folders.add(path);
    if (folders.size > MOST_FOLDERS) throw new OutOfBounds(`it names more than ${MOST_FOLDERS} folders`);
    // A bare `*` is seldom about files, and nor is a pattern for sed.
    if (!/[*?]/.test(word) || !(isShared ? /^[^*?]*\/[^/]*\w[^/]*$/ : /\/|\.\w+$/).test(word)) return;
    for (const match of expand(base, word.split('/'), view)) named.matches.add(match);
  };
  const read = new Set<string>();
  for (let texts = [text]; texts.length > 0; ) {
    for (const word of findWords(texts.join('\n'), [root, givenRoot])) named.words.add(word);
    const tails = new Set<string>();
    for (const word of named.words) {
      if (word.includes(ROOT)) consider(root, `./${word.slice(word.lastIndexOf(ROOT) + 1)}`);
      else if (/^\/[^/]/.test(word)) consider('/', word);
      if (/\w/.test(word) || word.startsWith('..')) tails.add(word.replace(SOME_FOLDER, ''));
    }
    for (const folder of folders) for (const tail of tails) consider(folder, tail);
    texts = findRecipes(named, SOURCES.test(text), view).filter((more) => read.size < read.add(more).size);
  }
  return named;
}

/** The text that runs as if it were the page's own. */
function findRecipes({ words, files, folders }: Named, sources: boolean, view: DiskView): string[] {
  const uses = (...tools: string[]): boolean => tools.some((tool) => words.has(tool));
  const isText = (path: string): boolean => !MARKDOWN_FILE.test(path) && !/\.(?:json|[cm]?[jt]s)$/.test(path);
  const texts = [...files].filter((path) => sources && isText(path)).map((path) => view.script(path));
  if (uses('make', 'gmake', 'just', 'task')) {
    const listed = [...folders].flatMap((folder) => [...view.list(folder)].map((name) => join(folder, name)));
    for (const path of [...listed, ...files].filter((file) => RECIPES.test(basename(file)))) {
      files.add(path);
      folders.add(dirname(path));
      texts.push(view.script(path));
    }
  }
  for (const folder of uses('npm', 'pnpm', 'yarn', 'bun', '--run') ? folders : []) {
    if (!view.list(folder).has('package.json')) continue;
    const { scripts } = (readJson(join(folder, 'package.json')) ?? {}) as { scripts?: object };
    files.add(join(folder, 'package.json'));
    for (const [name, script] of Object.entries(scripts ?? {}))
      if (uses(name, name.replace(/^(?:pre|post)/, ''))) texts.push(`${script} node_modules/.bin`);
  }
  return texts;
}

/** The files and folders that a script names: from its own folder or, as `$root/lib` does, from the one above. */
export function findNamedBy(script: string, words: Set<string>, view: DiskView): string[] {
  const folder = dirname(script);
  const paths = [...words].flatMap((word) => {
    const tail = word.replace(SOME_FOLDER, '');
    if (!/\w/.test(tail)) return [];
    // Above an installed script lie other programs' folders, which a bare word does not mean.
    const looksAbove = !/^\.\.?\//.test(tail) && (tail.includes('/') || view.isOwn(dirname(folder)));
    const near = (looksAbove ? [folder, dirname(folder)] : [folder]).flatMap((base) =>
      // An import may leave out its ending.
      ['', '.js', '.ts', '.tsx', '.py', '.rb', '.pm'].map((ending) => locate(base, tail + ending, view)),
    );
    return /^\/\w/.test(word) ? [locate('/', word, view), ...near] : near;
  });
  return [...new Set(paths)].flatMap((path) => (path && statOf(path) ? path : []));
}

/** The path that `word` may mean from `base`. With a glob or a variable in it, that is the folder before them. */
function locate(base: string, word: string, view: DiskView): string | undefined {
  const [first = ''] = word.split('/', 1);
  if (!/^\.{0,2}$|[*?]/.test(first) && !view.list(base).has(first)) return undefined;
  return resolve(base, word.replace(/(?:^|(?<=\/))[^/]*[*?$].*/s, ''));
}

/** What a glob matches. A library would walk all that lies under a match. */
export function expand(folder: string, [part, ...rest]: string[], view: DiskView): string[] {
  if (part === undefined) return statOf(folder) ? [folder] : [];
  if (!/[*?$]/.test(part)) return expand(join(folder, part), rest, view);
  const source = part.replace(/\$\{?\w+\}?|\*+|\W/g, (sign) =>
    /^(?:\$.|[*?])/.test(sign) ? '.*' : `\\${sign}`,
  );
  const pattern = new RegExp(`^${source.replace(/(?:\.\*)+/g, '.*')}$`);
  const paths = [...view.list(folder)]
    .filter((name) => pattern.test(name) && name !== 'node_modules' && !LITTER.test(name))
    .map((name) => join(folder, name))
    .filter((path) => !LEFT_OUT.test(path) && !view.generated.has(path));
  const deeper = part === '**' ? paths.filter((path) => realPath(path) === path) : [];
  return [
    ...(part === '**' ? expand(folder, rest, view) : paths.flatMap((path) => expand(path, rest, view))),
    ...deeper.flatMap((path) => expand(path, [part, ...rest], view)),
  ];
}
