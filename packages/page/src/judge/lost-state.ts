import { type Block, holdsText, type Note, type Plan } from '../plan/types.js';
import type { BlockRun } from '../result/types.js';
import { spansOf } from './spans.js';

const ERREXIT = /\bset\s+(?:[-+]\w+\s+(?:\w+\s+)?)*(?:-[a-zA-Z]*e|-o\s+errexit)/;
// With a program to run, as opposed to redirections alone.
const EXEC = /(?:^|[;&|{]|\b(?:then|else|do)\b)[ \t]*exec[ \t]+(?!\d*[<>]|&>|\{\w+\}[<>]|[#;])\S/m;
const CD = /\b(?:cd|pushd)\s/;
const SHARED_SERVER =
  'A server of the page was running, and `fork` cannot copy it. What this side trip changes through it can stay, and a file that the server writes meanwhile can be lost. Start the server in the side trip, with the same `fork=name`, or stop it before.';

/** Where the page goes on from another state than its author would think. */
export function noteLostState(plan: Plan, index: number, run: BlockRun): Note[] {
  const { line, column } = plan.blocks[index] as Block;
  return [
    ...(run.sharesServer ? [{ line, column, message: SHARED_SERVER, rule: 'inexact-fork' }] : []),
    ...(run.shellExited ? noteNewShell(plan, index, run) : []),
  ];
}

/** At the next block of a shell that ended with no `exit` to show it, or whose end leads back among the author's files. */
function noteNewShell({ blocks, settings }: Plan, index: number, run: BlockRun): Note[] {
  const block = blocks[index] as Block;
  const { session, fork } = block.settings;
  const isSameShell = (other: Block): boolean =>
    other.settings.session === session &&
    !holdsText(other.settings) &&
    (!other.settings.fork || other.settings.fork === fork);
  const next = blocks.slice(index + 1).find((other) => isSameShell(other) && other.settings.fork === fork);
  if (!next || block.endsFork) return [];

  const sources = [
    ...settings.setup,
    ...blocks
      .slice(0, index + 1)
      .filter(isSameShell)
      .map(({ script }) => script),
  ];
  const losesFolder =
    settings.cwd !== undefined && sources.some((text) => CD.test(text)) && !CD.test(next.script);
  const explanation = explain(endingCommand(block, run), run, sources, losesFolder);
  if (!explanation) return [];
  const [cause, cure] = explanation;
  const message = `This block starts in a new shell, without the earlier folder and variables, because ${cause} ended the last one in the block on line ${block.line}. ${cure}`;
  return [{ line: next.line, column: next.column, message, rule: 'lost-state' }];
}

function endingCommand({ script }: Block, run: BlockRun): string {
  const span = spansOf(run)[run.commands.findLastIndex(({ exitCode }) => exitCode !== null)];
  return script
    .split('\n')
    .slice(span?.from, span?.to)
    .filter((line) => !/^\s*#/.test(line))
    .join('\n');
}

function explain(
  command: string,
  run: BlockRun,
  sources: string[],
  losesFolder: boolean,
): [cause: string, cure: string] | undefined {
  if (EXEC.test(command))
    return [
      '`exec`',
      /\bexec\s.*(?:SHELL|\b(?:ba|z)?sh\s*(?:$|-l\b|--login))/m.test(command)
        ? 'A shell here reads no rc file, so write `source ~/.bashrc` in its place, or leave that line out.'
        : 'Run the program without `exec`.',
    ];
  if (/\bexit\b/.test(command))
    return losesFolder
      ? [
          '`exit`',
          'So it runs among your own files, in `cwd`, as would a `teardown`. Start it with `cd`, or put the `exit` in parentheses.',
        ]
      : undefined;
  return run.exitCode && sources.some((text) => ERREXIT.test(text))
    ? ['`set -e`', 'Put `set +e` before the command that is meant to fail.']
    : ['a command', 'Put that command in parentheses, so that it ends only a subshell.'];
}
