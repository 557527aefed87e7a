import {
  agrees,
  type Block,
  type BlockOutcome,
  type BlockRun,
  listPassages,
  listUnexpected,
  type Note,
  outputOf,
  toLines,
} from '#core';
import type { Reason } from './candidates.js';

const SAYS_MISSING =
  /no such file|not found|not a directory|(?:can't|cannot|could not|couldn't|unable to) (?:open|read|find|access|stat)|does not exist|ENOENT/i;
const NO_PROGRAM =
  /^(?:[\w/]*sh|env|xargs): (?:line \d+: |\d+: )?['‘]?([^\s:'’]+)['’]?: (?:command not found|not found$)/m;
const OFFLINE =
  /could not resolve|failure (?:in name resolution|resolving)|network is unreachable|EAI_AGAIN|ENOTFOUND/i;
const MOST_LINES_OF_MESSAGE = 5;
const LAST_SIGNAL = 128 + 64;

/** Why a fence did not work, in the terms of its cure. */
export function diagnose(
  { run, failures }: BlockOutcome,
  warning: Note | undefined,
  operands: string[],
): Reason {
  const failure = failures.find(({ diff }) => !diff);
  if (failure?.rule === 'timeout') return { cause: 'slow', detail: 'still running' };
  const output = run ? outputOf(run) : '';
  const program = NO_PROGRAM.exec(output)?.[1] ?? run?.faults?.find(({ kind }) => kind === 'not-found')?.text;
  if (program !== undefined)
    return { cause: program.includes('/') ? 'file' : 'program', detail: program.replace(/^\.\//, '') };
  if (OFFLINE.test(output)) return { cause: 'fails', detail: 'the network cannot be reached' };
  const failed = run?.commands.filter(({ exitCode }) => exitCode) ?? [];
  const lines = toLines(failed.length > 0 ? failed.map((command) => command.output).join('') : output).slice(
    -50,
  );
  const names = new Set(operands.map(toFileName));
  for (const line of lines.filter((text) => SAYS_MISSING.test(text))) {
    const named = line
      .match(/[\p{L}\p{N}_.@*/~-]+/gu)
      ?.map(toFileName)
      .find((word) => names.has(word));
    if (named && !named.startsWith('-')) return { cause: 'file', detail: named };
  }
  const isPrinted = failure?.rule === 'exit-code' && lines.length > 0;
  const said =
    lines.find((line) => /\b(?:error|fatal)\b/i.test(line)) ??
    lines.at(lines.length > MOST_LINES_OF_MESSAGE ? -1 : 0);
  const message = (failure ?? warning)?.message.split(/(?<=\.) |\n/)[0];
  return {
    cause: 'fails',
    detail: (isPrinted ? said : message)?.trim().slice(0, 160) ?? 'it ends the shell',
  };
}

/** The same for a path as it is written and as a program reports it. */
function toFileName(word: string): string {
  return word.replace(/^(?:~|\$HOME|\$\{HOME\}|\/home\/user|\.)\/|(?<=\w)[./]$/g, '');
}

/** The `exit` for a block in which each command that fails is written with the very error that it gave. */
export function explainExit(block: Block, run: BlockRun): string | undefined {
  const failed = listUnexpected(block, run);
  const passages = listPassages(block, run);
  const isShown = (command: number): boolean => {
    const own = passages.filter((passage) => passage.command === command);
    const code = run.commands[command]?.exitCode ?? 0;
    return (
      code !== 0 &&
      (code <= 128 || code > LAST_SIGNAL) &&
      own.some(({ written }) => /\w/.test(written.at(-1) ?? '')) &&
      own.every(({ written, real }) => agrees(written, real, block.settings.match))
    );
  };
  if (run.stop || failed.length === 0 || !failed.every(isShown)) return undefined;
  const codes = new Set([
    run.exitCode ?? 0,
    ...failed.map((command) => run.commands[command]?.exitCode ?? 0),
  ]);
  return `exit=${[...codes].sort((a, b) => a - b)}`;
}
