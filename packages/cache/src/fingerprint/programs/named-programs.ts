import { join, resolve } from 'node:path';
import type { PageSettings } from '#page';
import { binFolders, binsOf, isProgram, searchPath } from '#run/lookup';
import type { Survey } from '../survey.js';
import { resolvePackage } from './packages.js';
import type { Lookup } from './reach.js';

export function createLookup(
  settings: PageSettings,
  variables: Record<string, string>,
  survey: Survey,
): Lookup {
  const { project } = survey;
  const libraryPath = `${variables.LD_LIBRARY_PATH ?? ''}:${variables.DYLD_LIBRARY_PATH ?? ''}`;
  const key = JSON.stringify([settings.path, settings.env.PATH, libraryPath]);
  return survey.once(`lookup:${key}`, () => {
    const listings = searchPath(project, settings).map((folder) => ({ folder, names: survey.list(folder) }));
    const find = (name: string): string | undefined => {
      for (const { folder, names } of listings) {
        if (!names.has(name)) continue;
        const path = join(folder, name);
        if (survey.once(`runs:${path}`, () => isProgram(path))) return path;
      }
      return undefined;
    };
    // `git foo` runs `git-foo`, and cargo, kubectl and others do the same.
    const subcommands = new Map<string, string[]>();
    for (const name of listings.flatMap(({ names }) => [...names])) {
      const dash = name.indexOf('-');
      if (dash <= 0) continue;
      const known = subcommands.get(name.slice(0, dash));
      if (known) known.push(name.slice(dash + 1));
      else subcommands.set(name.slice(0, dash), [name.slice(dash + 1)]);
    }
    const libraryFolders = libraryPath
      .split(':')
      .filter(Boolean)
      .map((folder) => resolve(project.root, folder));
    return { key, find, subcommands, libraryFolders };
  });
}

/** The programs that `words` name: on `PATH`, as a subcommand, or as the project's copy behind `npx`. */
export function findPrograms(
  words: Set<string>,
  lookup: Lookup,
  survey: Survey,
): [name: string, path: string][] {
  const found: [string, string | undefined][] = [];
  for (const word of words) {
    const path = lookup.find(word);
    if (!path) continue;
    found.push([word, path]);
    for (const suffix of lookup.subcommands.get(word) ?? []) {
      if (words.has(suffix)) found.push([`${word}-${suffix}`, lookup.find(`${word}-${suffix}`)]);
    }
  }
  const { root } = survey.project;
  const own = survey.once('own bins', () => binsOf(root));
  for (const [name, path] of own.bins)
    if (words.has(name) || words.has(own.name)) found.push([`${name} of the project`, path]);
  if (words.has('npx') || words.has('npm')) {
    for (const word of [...words].filter((text) => /^(?:@[\w.-]+\/)?\w[\w.-]*$/.test(text))) {
      const folder = binFolders(survey.project).find((bin) => survey.list(bin).has(word));
      const installed = folder ? undefined : resolvePackage(word, root, survey);
      found.push([
        `${word} of the project`,
        folder ? join(folder, word) : installed && binsOf(installed).bins[0]?.[1],
      ]);
    }
  }
  return found.filter((entry): entry is [string, string] => entry[1] !== undefined);
}
