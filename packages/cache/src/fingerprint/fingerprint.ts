import { basename, dirname, resolve } from 'node:path';
import { blocksUpTo, digest, type Plan, projectPath, statOf } from '#page';
import { findBash, isProgram, passedVariables } from '#run/lookup';
import { CODE } from './kinds.js';
import { findNamedPaths, findOutsidePaths } from './named-files.js';
import { createLookup, findPrograms } from './programs/named-programs.js';
import { describeProgram, type Lookup, type Program } from './programs/reach.js';
import { describeProjectFiles, IGNORED_DATA } from './project-files.js';
import { describeHistory } from './repository.js';
import { combine, type Dependency, fact } from './summary.js';
import type { Survey } from './survey.js';
import { describeTree } from './tree.js';
import { findWords, mentionsRoot, withoutWrites } from './words.js';

// Goes up when results of an earlier release cannot vouch for all that this one checks.
const RULES_VERSION = 2;

export interface Inputs {
  content: string;
  stamp: string;
  warnings: string[];
}

/** The state of everything a page's results are known to depend on, beyond its own text. */
export interface Fingerprint {
  inputs: Inputs;
  image: string | undefined;
  /** A container gets a copy of the project only then. */
  reachesProject: boolean;
  /** Each under a name that can be shown. */
  found: Map<string, Dependency>;
  /** Their hashes. */
  dependencies: Record<string, string>;
  /** The words of the page and the programs that its own tools start. */
  words: Set<string>;
  /** Covers `inputs` and `dependencies`. */
  content: string;
  /** Changes when any of the files is written, even back to what it was. */
  stamp: string;
}

export async function fingerprintInputs({ settings }: Plan, survey: Survey): Promise<Inputs> {
  const { content, stamp } = await survey.glob(settings.inputs);
  const warnings: string[] = [];
  for (const pattern of new Set(settings.inputs)) {
    if (pattern.startsWith('!') || (await survey.glob([pattern])).files.length > 0) continue;
    warnings.push(
      `The \`inputs\` glob "${pattern}" matches no file. Globs start at the project root: correct it or remove it.`,
    );
  }
  return { content, stamp, warnings };
}

export async function fingerprint(plan: Plan, survey: Survey, image?: string): Promise<Fingerprint> {
  const { project } = survey;
  const { settings } = plan;
  const passed = passedVariables(settings);
  const variables = { ...passed, ...settings.env };
  const lookup = createLookup(settings, variables, survey);
  const inputs = await fingerprintInputs(plan, survey);
  const copied = await survey.glob(settings.files, { skipsNothing: true });

  const found = new Map<string, Dependency>([['astro-bash-exec', fact(RULES_VERSION)]]);
  if (image) found.set('the image', fact(image));
  else
    found.set(
      'bash',
      await describeProgram(
        survey.once('bash', () => findBash(project)),
        lookup,
        survey,
      ),
    );
  if (settings.inputs.length > 0) found.set('inputs', await survey.glob(settings.inputs));
  if (settings.files.length > 0) found.set('files', copied);
  if (settings.passEnv.length > 0) found.set('a passed variable', fact(withoutRoot(passed, project.root)));

  const text = [
    ...blocksUpTo(plan).flatMap(({ script, typing = [], settings: { stdin = '', answer = [] } }) => [
      script,
      stdin,
      ...answer.map(({ keys }) => keys),
      ...typing.flatMap(([, { lines }]) => lines),
    ]),
    ...settings.teardown,
    ...settings.requires,
    ...settings.setup,
    ...Object.entries(variables).flatMap(([name, value]) => (name === 'PATH' ? [] : `${name}=${value}`)),
    ...copied.files.map((path) => survey.script(path)),
  ].join('\n');
  const words = findWords([withoutWrites(text)], [project.root, project.givenRoot]);
  const programs = new Map<string, Program>();
  for (const [name, path] of image ? [] : findPrograms(words, lookup, survey))
    programs.set(name, await describeProgram(path, lookup, survey));
  const outside = !image && (await describeOutside(words, lookup, survey, programs));
  if (outside) found.set('a file outside the project', outside);

  const ownPath = settings.path
    .map((folder) => resolve(project.root, folder))
    .filter((folder) => survey.isOwn(`${folder}/*`));
  const reachesProject =
    settings.cwd !== undefined ||
    ownPath.length > 0 ||
    mentionsRoot(words) ||
    [...programs.values()].some(({ own }) => own.length > 0);
  if (reachesProject) {
    const named = findNamedPaths(words, settings.cwd, survey);
    for (const path of named.patterns.map((pattern) => resolve(project.root, pattern))) {
      if (!image && isRunnable(path))
        programs.set(projectPath(project, path), await describeProgram(path, lookup, survey));
    }
    const reached = [...programs.values()].flatMap(({ own }) => own);
    for (const [name, files] of await describeProjectFiles(settings, named, reached, survey))
      found.set(name, files);
    for (const { starts } of programs.values()) for (const name of starts) words.add(name);
    if (words.has('git')) found.set("the project's commit or tags", await describeHistory(survey));
  }
  for (const [name, program] of programs) found.set(`program ${name}`, program);

  const sorted = [...found].sort(([a], [b]) => (a < b ? -1 : 1));
  const dependencies = Object.fromEntries(sorted.map(([name, { hash }]) => [name, hash]));
  const stamp = digest(
    sorted.flatMap(([name, own]) => (name === IGNORED_DATA ? [] : [name, own.hash, own.stamp])),
  );
  return { inputs, image, reachesProject, found, dependencies, words, content: digest(dependencies), stamp };
}

/** What the page names by an absolute path. A program among that joins `programs`. */
async function describeOutside(
  words: Set<string>,
  lookup: Lookup,
  survey: Survey,
  programs: Map<string, Program>,
): Promise<Dependency | undefined> {
  const members: [string, Dependency][] = [];
  for (const path of findOutsidePaths(words, survey)) {
    // Not by its whole path, which a committed entry would give away.
    if (isRunnable(path))
      programs.set(
        `${basename(dirname(path))}/${basename(path)}`,
        await describeProgram(path, lookup, survey),
      );
    else
      members.push([
        basename(path),
        statOf(path)?.isFile() ? survey.file(path) : await describeTree(path, survey),
      ]);
  }
  return members.length > 0 ? combine(members) : undefined;
}

function isRunnable(path: string): boolean {
  return isProgram(path) || (CODE.test(path) && statOf(path)?.isFile() === true);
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
