import { devNull } from 'node:os';
import { type Block, type BlockRun, outputOf, type Plan, type Project } from '#page';
import { timedOutAfter } from '../blocks/guard.js';
import { buildEnvironment } from '../world/environment.js';
import type { Workspace } from '../world/workspace.js';
import type { Failure, Hint } from './failure.js';
import { findLeftBehind, SAYS_MISSING } from './files.js';
import { findEditor, findMissingPrograms } from './programs.js';

const MOST_HINTS = 3;
// Bash sets these itself.
const SHELL_VARIABLES = /^(?:_|PWD|OLDPWD|SHLVL|HOSTNAME|BASH\w*)$/;

/** For a failed block: the ways in which the page's world differs from the author's terminal that may be why. */
export async function findHints(
  plan: Plan,
  block: Block,
  run: BlockRun,
  project: Project,
  workspace: Workspace,
): Promise<Pick<BlockRun, 'hints' | 'hasCure' | 'stop'>> {
  const output = (run.laterOutput ?? outputOf(run)).slice(-4000);
  const failure = { plan, block, run, output, project, workspace };
  const editor = findEditor(failure);
  // More time would not help, and the usual advice for a timeout is to give it that.
  if (editor[0] && run.stop?.rule === 'timeout')
    return {
      stop: { rule: 'timeout', message: timedOutAfter(block.settings.timeout) },
      hints: [editor[0].text],
    };
  const hints = [
    ...(editor.length > 0 ? editor : findMissingPrograms(failure)),
    ...findUnpassedVariables(failure),
    ...(workspace.start === workspace.home ? await findLeftBehind(failure) : []),
    ...findOpenLine(failure),
  ].slice(0, MOST_HINTS);
  return toFields(plan, hints, await describeOldBash(workspace.bash));
}

/**
 * The hints that a container cannot give, because it sees neither the build's variables nor, as a rule, the project.
 *
 * @param variables Those that the image sets.
 */
export async function findHintsOutside(
  plan: Plan,
  block: Block,
  run: BlockRun,
  project: Project,
  { variables, seesProject }: { variables: Record<string, string>; seesProject: boolean },
): Promise<Pick<BlockRun, 'hints' | 'hasCure'>> {
  const output = (run.laterOutput ?? outputOf(run)).slice(-4000);
  const paths = { folder: devNull, home: devNull, start: devNull, temporary: devNull, bash: devNull };
  const env = {
    ...variables,
    ...buildEnvironment(project, { ...plan.settings, stable: false }, paths, false),
  };
  const failure = { plan, block, run, output, project, workspace: { ...paths, env } };
  // Only the output can tell what its scratch folder lacks.
  const complaints = output.split('\n').filter((line) => SAYS_MISSING.test(line));
  const files = seesProject ? [] : await findLeftBehind({ ...failure, output: complaints.join('\n') });
  const programs = seesProject ? [] : findMissingPrograms(failure).filter((hint) => hint.isForFirstPage);
  return toFields(plan, [...programs, ...findUnpassedVariables(failure), ...files].slice(0, MOST_HINTS));
}

function toFields(plan: Plan, hints: Hint[], more: string[] = []): Pick<BlockRun, 'hints' | 'hasCure'> {
  const first = plan.earlier?.[0];
  const inSeries = first ? ` In a series, that goes on the first page, ${first.name}.` : '';
  return {
    hints: [...hints.map(({ text, isForFirstPage }) => (isForFirstPage ? text + inSeries : text)), ...more],
    ...(hints.some(({ isCure }) => isCure) && { hasCure: true }),
  };
}

function findUnpassedVariables({ block, output, workspace }: Failure): Hint[] {
  const expanded = [
    ...block.script.matchAll(/(?:\$\{?|printenv +|env\.|environ\W+|getenv\W+)([A-Za-z_]\w*)/g),
  ];
  const complainedOf = output.slice(-2000).match(/\b[A-Z]+_[A-Z\d_]+\b/g) ?? [];
  return [...new Set([...expanded.map(([, name = '']) => name), ...complainedOf])]
    .filter(
      (name) => Object.hasOwn(process.env, name) && !(name in workspace.env) && !SHELL_VARIABLES.test(name),
    )
    .map((name) => ({
      text: `$${name} is set for the build but not for the page. Add \`passEnv: ${name}\` to pass it.`,
      isForFirstPage: true,
    }));
}

function findOpenLine({ block: { script, settings } }: Failure): Hint[] {
  return settings.stdin && !settings.stdin.endsWith('\n') && /\bread\b/.test(script)
    ? [{ text: '`read` fails on a line with no end. Finish `stdin` with \\n.' }]
    : [];
}

async function describeOldBash(bash: string): Promise<string[]> {
  const { execa } = await import('execa');
  const { stdout } = await execa(bash, ['--version'], { stdin: 'ignore', reject: false, timeout: 2000 });
  const version = /version (3\.\d+)/.exec(stdout ?? '')?.[1];
  return version
    ? [
        `This ran in bash ${version}, which lacks newer syntax. If the example needs that, install a newer bash and name it in the \`shell\` option.`,
      ]
    : [];
}
