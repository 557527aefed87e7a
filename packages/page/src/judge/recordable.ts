import type { Block, Plan } from '../plan/types.js';
import { allows, showExitCode } from '../result/exit-codes.js';
import type { BlockRun } from '../result/types.js';
import { judgeBlock } from './block.js';
import { noteDoubts } from './doubts.js';
import { findHiddenFailures } from './hidden-failures.js';
import { listPassages } from './passages.js';
import { spansOf } from './spans.js';
import { findWrongCodes, lastToEnd, statedCodes } from './written.js';

const LAST_SIGNAL = 128 + 64;
const CHANGES_FOLDER = /(?:^|[;&|({]\s*)(?:cd|pushd|popd)\b/m;
const COULD_NOT_ENTER = /(?:^|: )(?:cd|pushd|popd): /m;
const ENTERS_OUTSIDE = /\b(?:cd|pushd|ln)\s+(?:-\S+\s+)*["']?(?:\/|\$(?!\{?(?:HOME|PWD)\b)|`)/;
const ROOT = String.raw`["']?\$\{?PROJECT_ROOT\b`;
// Running or reading a file of the project. One that is sourced may change the folder.
const READS_PROJECT = new RegExp(
  String.raw`(?:(?:^|[;&|({])\s*(?:(?:cat|cp(?: -\w+)*|node|python3?|(?:ba)?sh) +|(?:source|\.) +(?=\S*activate\b))?|PATH=\S*?)${ROOT}`,
  'gm',
);

/** The indexes of the commands whose exit code the block does not allow. */
export function listUnexpected(block: Block, run: BlockRun): number[] {
  const stated = statedCodes(block, run);
  const wrong = findWrongCodes(block, run, stated).map(({ command }) => command);
  const last = lastToEnd(run);
  const isLastWrong =
    run.exitCode !== null && !stated.has(last) && !allows(block.settings.exit, run.exitCode);
  return isLastWrong ? [...wrong, last] : wrong;
}

/** Why `update --exit-codes` must not write the code of this command into the page, if it must not. */
export function whyNotRecordable(block: Block, run: BlockRun, command: number): string | undefined {
  const { exitCode, output = '' } = run.commands[command] ?? {};
  const code = exitCode ?? run.exitCode ?? 0;
  if (code === 0) return undefined;
  if (code === 126 || code === 127) return `exit ${showExitCode(code)} means that the example did not run`;
  if (code > 128 && code <= LAST_SIGNAL) return `exit ${code} may mean that a signal ended the command`;
  const { from, to } = spansOf(run)[command] ?? {};
  const text = block.script.split('\n').slice(from, to).join('\n');
  if (COULD_NOT_ENTER.test(output) || (CHANGES_FOLDER.test(text) && /[2&]>/.test(text)))
    return 'after a failed `cd`, the rest of the page would run in the wrong folder';
  if (block.settings.retry !== undefined) return 'with that code, `retry` would no longer wait';
  return block.settings.background ? 'a `background` block is meant to keep running' : undefined;
}

/**
 * Why this run must not be written into its block, if it must not.
 *
 * @param codes The commands whose exit code would be recorded, by index.
 */
export function findObstacle(plan: Plan, index: number, run: BlockRun, codes: number[]): string | undefined {
  const [doubt] = noteDoubts(plan.blocks[index] as Block, run);
  return findBreakage(plan, index, run, codes) ?? (doubt && `On line ${doubt.line}: ${doubt.message}`);
}

function findBreakage(plan: Plan, index: number, run: BlockRun, codes: number[]): string | undefined {
  const block = plan.blocks[index] as Block;
  const refusal = codes.map((command) => whyNotRecordable(block, run, command)).find(Boolean);
  if (refusal)
    return `Its exit code is never recorded, because ${refusal}. Fix the example or, if this is right, write the code yourself.`;
  const known = new Map(codes.map((command) => [command, run.commands[command]?.exitCode ?? 0]));
  for (const { command, statedCode } of listPassages(block, run))
    if (statedCode !== undefined && !known.has(command)) known.set(command, statedCode);
  const [hidden] = findHiddenFailures(plan, index, run, known);
  return hidden && `It has a hidden failure on line ${hidden.line}: ${hidden.message}`;
}

/** Whether a page that goes on past a failure can harm only its own scratch folder, as far as its text shows. */
export function staysInScratch({ settings, blocks }: Plan): boolean {
  const sources = [...settings.setup, ...blocks.map(({ script }) => script)];
  const mayLeave = (source: string): boolean =>
    ENTERS_OUTSIDE.test(source) || source.replace(READS_PROJECT, '').includes('PROJECT_ROOT');
  const hasRealHome =
    'HOME' in settings.env || settings.passEnv.some((name) => /^(?:HOME|(?:HO?M?E?)?\*)$/.test(name));
  return (
    Boolean(settings.container) || (settings.cwd === undefined && !hasRealHome && !sources.some(mayLeave))
  );
}

/** Whether the blocks after this one are left out. */
export function stopsPage(plan: Plan, index: number, run: BlockRun): boolean {
  const { failure } = judgeBlock(plan, index, run);
  if (plan.blocks[index]?.isOnTrial) return failure?.rule === 'cancelled';
  if (!failure || !plan.goesOnPastCodes) return failure !== undefined;
  const codes = listUnexpected(plan.blocks[index] as Block, run);
  return (
    failure.rule !== 'exit-code' ||
    !staysInScratch(plan) ||
    findBreakage(plan, index, run, codes) !== undefined
  );
}
