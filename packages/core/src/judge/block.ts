import { fileLine } from '../plan/block.js';
import type { Block, Note, Plan } from '../plan/types.js';
import { allows, isDefaultExit, showExitCode, showExpected } from '../result/exit-codes.js';
import { forbidden, matchesOutput, showPattern } from '../result/patterns.js';
import { type BlockRun, outputOf, type Stop } from '../result/types.js';
import { findHiddenFailures } from './hidden-failures.js';

export interface Verdict {
  failure?: Stop & { /** The line of the command at fault, where there is one. */ culprit?: number };
  warnings: Note[];
}

/** Hold what a block did against what its options expect. Pure, so a cached run is judged like a fresh one. */
export function judgeBlock(plan: Plan, index: number, run: BlockRun): Verdict {
  const block = plan.blocks[index] as Block;
  const failure = run.stop ?? checkExit(block, run) ?? checkOutput(block, run);
  const hidden = findHiddenFailures(plan, index, run).filter(({ last }) => !(last && failure));
  const fatal = failure ? undefined : hidden.find(({ strict }) => strict);
  const warnings = hidden
    .filter((item) => item !== fatal)
    .map(({ line, message }) => ({ line, column: block.column, message, rule: 'hidden-failure' }));
  if (!failure) warnings.push(...noteEarlyExit(block, run));
  if (fatal) {
    const message = `${fatal.message} With \`strict\`, this hidden failure on line ${fatal.line} fails the block.`;
    return { failure: { rule: 'hidden-failure', message, culprit: fatal.line }, warnings };
  }
  return { failure: failure && { ...failure, culprit: findCulprit(block, run, failure.rule) }, warnings };
}

function checkExit({ settings: { exit } }: Block, run: BlockRun): Stop | undefined {
  if (run.laterExitCode && !allows(exit, run.laterExitCode)) {
    const message =
      `This background block exited with code ${showExitCode(run.laterExitCode)} before the page ended. ` +
      `If the page stops it on purpose, add exit=${run.laterExitCode}.`;
    return { rule: 'crashed', message };
  }
  const code = run.exitCode;
  if (code === null || allows(exit, code)) return undefined;
  const cure = isDefaultExit(exit)
    ? `add exit=${code}`
    : code === 0
      ? 'remove `exit`'
      : `change it to exit=${code}`;
  const ended = run.shellExited ? ', and the shell exited' : '';
  return {
    rule: 'exit-code',
    message: `Expected ${showExpected(exit)}, but got exit ${showExitCode(code)}${ended}. Fix the example or, if this is right, ${cure}.`,
  };
}

function checkOutput({ settings: { expect = [], forbid = [] } }: Block, run: BlockRun): Stop | undefined {
  if (expect.length + forbid.length === 0) return undefined;
  const output = outputOf(run);
  const found = forbid.find((pattern) => output !== '' && matchesOutput(output, pattern));
  if (found) return forbidden(found);
  const missing = expect.find((pattern) => !matchesOutput(output, pattern));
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

/** The first line of the last command that started. */
function findCulprit(block: Block, run: BlockRun, rule: string): number | undefined {
  if (!['exit-code', 'timeout', 'output-limit'].includes(rule) || block.settings.background) return undefined;
  const finished = run.commands.findLastIndex((command) => command.exitCode !== null);
  const index = rule === 'exit-code' ? finished : finished + 1;
  if (!run.commands[index]) return undefined;
  const start = run.commands.slice(0, index).reduce((sum, command) => sum + command.lines, 0);
  const comments = block.script
    .split('\n')
    .slice(start)
    .findIndex((line) => !/^\s*(?:#|$)/.test(line));
  return fileLine(block, start + Math.max(comments, 0));
}
