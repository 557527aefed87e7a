import type { Block, Note, Plan } from '../plan/types.js';
import { allows, isDefaultExit, showExitCode, showExpected } from '../result/exit-codes.js';
import { forbidden, matchesOutput, showPattern, tooSlow } from '../result/patterns.js';
import { type BlockRun, outputOf, type Stop } from '../result/types.js';
import { PatternDeadline } from '../text/pattern-deadline.js';
import { noteDoubts } from './doubts.js';
import { findHiddenFailures } from './hidden-failures.js';
import { judgeLacking } from './lacking.js';
import { noteLostState } from './lost-state.js';
import { lineOfCommand } from './spans.js';
import { findWrongCodes, lastToEnd, statedCodes } from './written.js';

export interface Verdict {
  failure?: Stop & { /** The line of the command at fault, where there is one. */ culprit?: number };
  warnings: Note[];
}

/** Hold what a block did against what its options expect. Pure, so a cached run is judged like a fresh one. */
export function judgeBlock(plan: Plan, index: number, run: BlockRun): Verdict {
  const block = plan.blocks[index] as Block;
  if (run.lacking && !run.stop) return judgeLacking(block, run.lacking);
  const stated = statedCodes(block, run);
  const [wrong] = run.stop ? [] : findWrongCodes(block, run, stated);
  const last = lastToEnd(run);
  const failure =
    run.stop ?? wrong ?? checkExit(block, run, stated.has(last)) ?? run.refusal ?? checkOutput(block, run);
  if (wrong) stated.set(wrong.command, run.commands[wrong.command]?.exitCode ?? 0);
  const hidden = findHiddenFailures(plan, index, run, stated).filter(({ last }) => !(last && failure));
  const fatal = failure ? undefined : hidden.find(({ strict }) => strict);
  const warnings = hidden
    .filter((item) => item !== fatal)
    .map(({ line, message }) => ({ line, column: block.column, message, rule: 'hidden-failure' }));
  if (!failure)
    warnings.push(
      ...noteEarlyExit(block, run),
      ...noteDoubts(block, run),
      ...noteLostState(plan, index, run),
    );
  if (fatal) {
    const message = `${fatal.message} With \`strict\`, this hidden failure on line ${fatal.line} fails the block.`;
    return { failure: { rule: 'hidden-failure', message, culprit: fatal.line }, warnings };
  }
  if (!failure) return { warnings };
  const { rule, message, line } = failure;
  return {
    failure: { rule, message, line, culprit: findCulprit(block, run, rule, wrong?.command) },
    warnings,
  };
}

function checkExit({ settings: { exit } }: Block, run: BlockRun, isStated: boolean): Stop | undefined {
  if (run.laterExitCode && !allows(exit, run.laterExitCode)) {
    const message =
      `This background block exited with code ${showExitCode(run.laterExitCode)} before the page ended. ` +
      `If the page stops it on purpose, add exit=${run.laterExitCode}.`;
    return { rule: 'crashed', message };
  }
  const code = run.exitCode;
  if (code === null || isStated || allows(exit, code)) return undefined;
  const cure = isDefaultExit(exit)
    ? `add exit=${code}`
    : code === 0
      ? 'remove `exit`'
      : `change it to exit=${code}`;
  const ended = run.shellExited ? ', and the shell exited' : '';
  const cause = `Expected ${showExpected(exit)}, but got exit ${showExitCode(code, run)}${ended}.`;
  return {
    rule: 'exit-code',
    message: run.hasCure ? cause : `${cause} Fix the example or, if this is right, ${cure}.`,
  };
}

function checkOutput(
  { settings: { expect = [], forbid = [], timeout } }: Block,
  run: BlockRun,
): Stop | undefined {
  if (expect.length + forbid.length === 0) return undefined;
  const output = outputOf(run);
  const deadline = new PatternDeadline(timeout);
  let missing: string | RegExp | undefined;
  try {
    const found = forbid.find((pattern) => output !== '' && matchesOutput(output, pattern, deadline));
    if (found) return forbidden(found);
    missing = expect.find((pattern) => !matchesOutput(output, pattern, deadline));
  } catch (error) {
    return tooSlow(error);
  }
  if (!missing) return undefined;
  const actual = output === '' ? 'there was none' : 'it does not';
  return {
    rule: 'expect',
    message: `Expected the output to ${typeof missing === 'string' ? 'contain' : 'match'} ${showPattern(missing)}, but ${actual}. Fix the example, or change \`expect\`.`,
  };
}

/** `exec bash`, or an `exit` in a sourced file, gives the expected 0 and leaves the rest of the block unchecked. */
function noteEarlyExit(block: Block, run: BlockRun): Note[] {
  const skipsCommands = run.shellExited && run.commands.at(-1)?.exitCode === null;
  if (!skipsCommands || !isDefaultExit(block.settings.exit)) return [];
  const message =
    'The shell exited here, so the rest of the block did not run. Move the rest into a block of its own or, if this is right, add exit=any.';
  const line = findCulprit(block, run, 'exit-code') ?? block.line;
  return [{ line, column: block.column, message, rule: 'not-run' }];
}

/** The line of `command`, which by default is the last that started. */
function findCulprit(block: Block, run: BlockRun, rule: string, command?: number): number | undefined {
  if (!['exit-code', 'timeout', 'output-limit'].includes(rule) || block.settings.background) return undefined;
  const finished = lastToEnd(run);
  return lineOfCommand(block, run, command ?? (rule === 'exit-code' ? finished : finished + 1));
}
