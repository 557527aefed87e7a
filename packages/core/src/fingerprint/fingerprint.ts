import { digest, readText } from '../files.js';
import type { Plan } from '../plan/types.js';
import { projectPath } from '../project.js';
import { passedVariables, searchPath } from '../world/environment.js';
import { findBash } from '../world/programs.js';
import { statOf } from './file-facts.js';
import { findNamedPaths } from './named-files.js';
import { describeProgram, findPrograms } from './programs.js';
import type { Summary, Survey } from './survey.js';
import { findWords, mentionsRoot } from './words.js';

const LARGEST_SCRIPT_BYTES = 64 * 1024;

export interface Inputs {
  content: string;
  stamp: string;
  warnings: string[];
}

/** The state of everything a page's results are known to depend on, beyond its own text. */
export interface Fingerprint {
  inputs: Inputs;
  /** A content hash for each dependency, under a name that can be shown. */
  dependencies: Record<string, string>;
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

export async function fingerprint(plan: Plan, survey: Survey): Promise<Fingerprint> {
  const { project } = survey;
  const { settings } = plan;
  const found = new Map<string, { hash: string; stamp?: string }>();
  const addFiles = (name: string, { content, modes, stamp }: Summary): void => {
    found.set(name, { hash: digest([content, modes]), stamp });
  };

  const bash = survey.once('bash', () => describeProgram(findBash(project), survey));
  if (bash) found.set('bash', bash);
  const inputs = await fingerprintInputs(plan, survey);
  if (settings.inputs.length > 0) addFiles('inputs', await survey.glob(settings.inputs));
  const copied = await survey.glob(settings.files, { skipsNothing: true });
  if (settings.files.length > 0) addFiles('files', copied);
  const passed = passedVariables(settings);
  if (settings.passEnv.length > 0)
    found.set('a passed variable', { hash: digest(withoutRoot(passed, project.root)) });

  const texts = [
    ...plan.blocks.flatMap(({ script, settings: { stdin = '' } }) => [script, stdin]),
    ...settings.setup,
    ...Object.entries({ ...passed, ...settings.env }).flatMap(([name, value]) =>
      name === 'PATH' ? [] : value,
    ),
    ...survey.once(`scripts:${copied.stamp}`, () => copied.files.map(readIfScript)),
  ];
  const words = findWords(texts, [project.root, project.givenRoot]);
  const programs = findPrograms(words, searchPath(project, settings), survey);
  for (const [name, program] of programs) found.set(`program ${name}`, program);

  const reachesProject =
    settings.cwd !== undefined ||
    settings.path.length > 0 ||
    mentionsRoot(words) ||
    [...programs.values()].some(({ inProject }) => inProject);
  if (reachesProject) {
    const named = findNamedPaths(words, settings.cwd, survey);
    addFiles('a file that the page names', await survey.glob(named.patterns));
    if (settings.inputs.length === 0) {
      const listings = named.folders.map((folder) => [
        projectPath(project, folder),
        [...survey.list(folder)].sort(),
      ]);
      found.set('a folder that the page names', { hash: digest(listings) });
      addFiles('a file in the repository', await survey.everything());
    }
  }

  const sorted = [...found].sort(([a], [b]) => (a < b ? -1 : 1));
  const dependencies = Object.fromEntries(sorted.map(([name, { hash }]) => [name, hash]));
  return {
    inputs,
    dependencies,
    content: digest(dependencies),
    stamp: digest([dependencies, sorted.map(([, { stamp }]) => stamp)]),
  };
}

/** So that a value which holds the project's path survives a move of the checkout. */
export function withoutRoot(variables: Record<string, string>, root: string): [string, string][] {
  return Object.keys(variables)
    .sort()
    .map((name) => [name, (variables[name] ?? '').replaceAll(root, '/project')]);
}

function readIfScript(path: string): string {
  const text = (statOf(path)?.size ?? 0) <= LARGEST_SCRIPT_BYTES ? (readText(path) ?? '') : '';
  return text.includes('\0') ? '' : text;
}
