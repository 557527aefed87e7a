import { basename, dirname, resolve } from 'node:path';
import { blocksUpTo, digest, isInside, type Plan, projectPath, realPath, statOf } from '#page';
import { buildEnvironment, findBash, isProgram, passedVariables } from '#run/lookup';
import type { DiskView } from './disk-view.js';
import { describeGit, repositoryOf } from './git.js';
import { findNamed } from './named-paths.js';
import { describeProgram, type Program } from './programs/follow.js';
import { createSearchPath, findPrograms, netOverPath } from './programs/search-path.js';
import { type Dependency, describeProjectFiles } from './project-files.js';
import { CODE } from './repository.js';
import { combine, fact, localOnly, type Members } from './state.js';
import { describeTree, netOver } from './walk.js';
import { mentionsRoot, withValues } from './words.js';

// Goes up when results of an earlier release cannot vouch for all that this one checks.
const RULES_VERSION = 3;
const BUILTIN = /^(?:echo|printf|true|false|test|\[|pwd)$/;
// Stands for the page's private folder, which is new on each run.
const PRIVATE = '/proc/page';

/** All that a page's results depend on beyond its own text, each under a name that can be shown. */
export interface Dependencies {
  found: Map<string, Dependency>;
  /** The words of the page and the programs that its own tools start. */
  words: Set<string>;
  /** A container gets a copy of the project only then. */
  reachesProject: boolean;
}

/** @param image The id of the image that the page runs in, which then stands for the whole machine. */
export async function findDependencies(plan: Plan, view: DiskView, image?: string): Promise<Dependencies> {
  const { project } = view;
  const { settings } = plan;
  const passed = passedVariables(settings);
  const declared = { ...passed, ...settings.env };
  const variables = image ? declared : givenVariables(plan, view);
  const search = createSearchPath(settings, variables, image !== undefined, view);
  const describe = (path: string): Promise<Program> => describeProgram(path, search, view);
  const copied = await view.glob(settings.files, 'copied');
  const text = [
    ...textOf(plan),
    ...Object.entries(declared).flatMap(([name, value]) => (name === 'PATH' ? [] : `${name}=${value}`)),
    ...copied.files.map((path) => view.script(path)),
  ].join('\n');
  const start = settings.cwd === undefined ? undefined : realPath(resolve(project.root, settings.cwd));
  const { words, ...named } = findNamed(withValues(text, variables), start, search.sees, view);

  const found = new Map<string, Dependency>([['astro-bash-exec', fact(RULES_VERSION)]]);
  if (image) found.set('the image', fact([image, settings.requires]));
  else found.set('bash', await describe(view.once('bash', () => findBash(project))));
  if (settings.inputs.length > 0) found.set('inputs', await view.glob(settings.inputs));
  if (settings.files.length > 0) found.set('files', copied);
  const used = Object.entries(variables).filter(([name]) => name in passed || text.includes(name));
  if (used.length > 0) found.set('a variable', fact(withoutRoot(Object.fromEntries(used), project.root)));

  const programs: [name: string, Program][] = [];
  for (const [name, path] of findPrograms(words, search, view)) programs.push([name, await describe(path)]);
  const isInProject = (path: string): boolean => isInside(path, project.repository);
  // Not by its whole path, which a committed entry would give away.
  const nameOf = (path: string): string =>
    isInProject(path) ? projectPath(project, path) : `${basename(dirname(path))}/${basename(path)}`;
  const [inside, outside]: [Members, Members] = [[], []];
  for (const path of named.files) {
    (isInProject(path) ? inside : outside).push([nameOf(path), await view.file(path)]);
    if (isProgram(path) || CODE.test(path)) programs.push([nameOf(path), await describe(path)]);
  }
  for (const folder of named.folders) {
    if (!isInProject(folder)) outside.push([basename(folder), await describeTree(folder, view)]);
    else if (folder !== project.root && view.generated.has(folder))
      inside.push([nameOf(folder), await netOver(folder, view)]);
  }
  const matches = [...named.matches].filter((path) => statOf(path)?.isFile());
  if (matches.length > 0) found.set('a file that a glob matches', await view.summarise(matches));
  for (const [name] of programs) {
    // One name can mean a program on PATH and a file of the project.
    const namesakes = programs.filter(([other]) => other === name);
    found.set(`program ${name}`, combine(namesakes.map(([, program]) => ['', program])));
  }

  // Without a program or an expansion, a page can start nothing and read no variable.
  if (
    !image &&
    (/[$`]|\b(?:eval|source|export|declare|set)\b/.test(text) ||
      !programs.every(([name]) => BUILTIN.test(name)))
  ) {
    found.set('another program on PATH', await netOverPath(search, view));
    found.set('a variable of this machine', localOnly(fact(withoutRoot(variables, project.root))));
  }
  const reached = [...new Set(programs.flatMap(([, { own }]) => own))];
  const hasOwnPath = settings.path.some((folder) => view.isOwn(resolve(project.root, folder, '*')));
  const required = [plan, ...blocksUpTo(plan)].flatMap(({ settings: own }) => own.requires ?? []);
  const needsCopy =
    image !== undefined && (programs.length > 0 || required.some((name) => /^[^/].*\//.test(name)));
  const folders = [...named.folders].filter(isInProject);
  const reachesProject =
    start !== undefined ||
    hasOwnPath ||
    mentionsRoot(words) ||
    folders.length + reached.length > 0 ||
    needsCopy;
  if (reachesProject) {
    const installed = [...named.files].filter((path) => isInProject(path) && !view.isOwn(path));
    for (const [name, files] of await describeProjectFiles(plan, [...folders, ...installed], reached, view))
      found.set(name, files);
  }
  for (const [, { starts }] of programs) for (const name of starts) words.add(name);
  const places = words.has('git') ? [...named.folders, ...(reachesProject ? [project.root] : [])] : [];
  for (const top of new Set(places.flatMap((place) => repositoryOf(place, view) ?? []))) {
    const state = await describeGit(top, words, view);
    if (top === project.repository) found.set("the project's git state", state);
    else (isInProject(top) ? inside : outside).push([`${basename(top)}/.git`, state]);
    // From any of its folders, git looks at the whole working tree.
    if (!isInProject(top) && !view.isShared(top))
      outside.push([basename(top), await describeTree(top, view)]);
  }
  found
    .set('a file that the page names', combine(inside))
    .set('a file outside the project', combine(outside));
  return { found: new Map([...found].sort(([a], [b]) => (a < b ? -1 : 1))), words, reachesProject };
}

function textOf(plan: Plan): string[] {
  const { teardown, requires, setup } = plan.settings;
  const blocks = blocksUpTo(plan).flatMap(({ script, typing = [], edits = [], settings }) => [
    ...[script, settings.stdin ?? '', ...edits, ...(settings.requires ?? [])],
    ...(settings.answer ?? []).map(({ keys }) => keys),
    ...typing.flatMap(([, { lines }]) => lines),
  ]);
  return [...blocks, ...teardown, ...requires, ...setup];
}

/** All that the page is given, apart from where things are on this run. npm sets some to nothing for its scripts. */
function givenVariables({ settings }: Plan, view: DiskView): Record<string, string> {
  const { cwd, env, passEnv, columns, types } = settings;
  return view.once(`variables:${digest([cwd, env, passEnv, columns, types])}`, () => {
    const paths = { folder: PRIVATE, home: PRIVATE, temporary: PRIVATE, bash: PRIVATE };
    const all = Object.entries(buildEnvironment(view.project, { ...settings, stable: false }, paths, false));
    const isPassed = (name: string): boolean => name in env || name in passedVariables(settings);
    const isPlace = (name: string): boolean =>
      name === 'PROJECT_ROOT' || (name === 'PATH' && !('PATH' in env));
    return Object.fromEntries(all.filter(([name, value]) => !isPlace(name) && (value || isPassed(name))));
  });
}

/** So that a value which holds the project's path survives a move of the checkout, to Windows too. */
export function withoutRoot(variables: Record<string, string>, root: string): [string, string][] {
  const portable = (value: string): string =>
    root.includes('\\') && value.includes(root)
      ? value.replaceAll(root, '/project').replaceAll('\\', '/')
      : value.replaceAll(root, '/project');
  return Object.keys(variables)
    .sort()
    .map((name) => [name, portable(variables[name] ?? '')]);
}
