import { COMMENT, isContent } from '../pasted/prompts.js';
import type { Exchange, Session } from '../pasted/session.js';
import type { Block } from '../plan/types.js';
import type { BlockRun } from '../result/types.js';
import { stripColours } from '../text/style.js';
import { agrees, filledRange, normalise } from './wildcards.js';

/** A stretch of written output, beside the real one. */
export interface Passage {
  /** The fence that holds it. */
  fenceIndex: number;
  /** The line of the file on which it starts, or would. */
  line: number;
  /** What its lines have in front of them, inside the fence. */
  indent: string;
  /** Without a last `[N]`. */
  written: string[];
  /** That N. */
  statedCode?: number;
  codeLine?: number;
  real: string[];
  /** The index of the last command that it is the output of. */
  command: number;
  /** Several commands ran as one, so their output cannot be shared out. */
  isMerged?: boolean;
}

/** What is written for a block. None if nothing is, unless its own meta says `match`. */
export function listPassages(block: Block, run: BlockRun): Passage[] {
  const { session, outputFence, mustMatch } = block;
  if (run.commands.length === 0 || !(session || outputFence || mustMatch)) return [];
  const pasted = session ? sessionPassages(block, session, run) : [];
  const isWritten = pasted.some(({ written, statedCode }) => written.length > 0 || statedCode !== undefined);
  if (session && !outputFence) return isWritten || mustMatch ? pasted : [];
  if (!outputFence && !mustMatch) return [];
  const { fenceIndex, line } = outputFence ?? block;
  const whole = toPassage(
    { fenceIndex, line: outputFence ? line + 1 : line, indent: '', command: run.commands.length - 1 },
    outputFence?.source.split(/\r\n?|\n/) ?? [],
    toLines(run.commands.map(({ output }) => output).join('')),
    run,
  );
  return isWritten ? [...pasted, whole] : [whole];
}

/** For each exchange of a session, the index of the command that ran it. -1 for one that is only a comment. */
export function commandsOf({ exchanges }: Session, { commands }: BlockRun): number[] {
  const runs = exchanges.map(({ command }) => isContent(command));
  const isOneEach = runs.filter(Boolean).length === commands.length;
  let [index, end] = [-1, 0];
  return exchanges.map(({ scriptLine }, position) => {
    if (!runs[position]) return -1;
    if (isOneEach) return ++index;
    while (end <= scriptLine && index < commands.length - 1) end += commands[++index]?.lines ?? 0;
    return index;
  });
}

/** Where an exchange's old output ends. Only the real output can tell whether the `# ` lines at its end belong to it. */
export function endOfOutput({ lines }: Session, { from, to, end }: Exchange, real: string[]): number {
  const remarks = lines.slice(to, end).flatMap((line, offset) => (COMMENT.test(line) ? to + offset : []));
  const printed = remarks.length > 0 ? real.filter((line) => COMMENT.test(line)).map(normalise) : [];
  if (printed.length === 0) return to;
  const written = lines.slice(from, to);
  const isWhole = agrees(written.slice(...filledRange(written)), real);
  const missing = isWhole ? 0 : printed.length - written.filter((line) => COMMENT.test(line)).length;
  const isPrinted = (index: number): boolean => printed.includes(normalise(lines[index] ?? ''));
  // After a blank line and right above a prompt, they are surely about that command.
  const lastBlank = lines.slice(0, end).findLastIndex((line) => line.trim() === '');
  const introduces = (index: number): boolean => end < lines.length && lastBlank >= to && index > lastBlank;
  const taken = remarks.findLast((index, position) =>
    isWhole
      ? isPrinted(index)
      : missing > 0 &&
        (position < missing || end === lines.length) &&
        (isPrinted(index) || !introduces(index)),
  );
  return taken === undefined ? to : taken + 1;
}

export function toLines(output: string): string[] {
  const lines = stripColours(output).split('\n');
  return lines.slice(...filledRange(lines));
}

function sessionPassages(block: Block, session: Session, run: BlockRun): Passage[] {
  const commands = commandsOf(session, run);
  const passages: Passage[] = [];
  for (const [position, exchange] of session.exchanges.entries()) {
    const command = commands[position] ?? -1;
    const real = toLines(run.commands[command]?.output ?? '');
    const written = session.lines.slice(exchange.from, endOfOutput(session, exchange, real));
    const place = {
      fenceIndex: block.fenceIndex,
      line: block.line + 1 + exchange.from,
      indent: session.indent,
      command,
    };
    const merged = passages.findLastIndex((passage) => passage.command >= 0);
    const earlier =
      command >= 0 && passages[merged]?.command === command ? passages.splice(merged, 1)[0] : undefined;
    passages.push(
      earlier
        ? { ...toPassage(place, [...earlier.written, ...written], real, run), isMerged: true }
        : toPassage(place, written, real, run),
    );
  }
  return passages;
}

function toPassage(
  place: Pick<Passage, 'fenceIndex' | 'line' | 'indent' | 'command'>,
  lines: string[],
  real: string[],
  run: BlockRun,
): Passage {
  const [from, to] = filledRange(lines);
  const last = lines[to - 1]?.trimEnd() ?? '';
  const code = /^\[\d{1,3}\]$/.test(last) ? Number(last.slice(1, -1)) : Infinity;
  // `echo '[1]'` prints a list.
  const isCode =
    code < 256 && (run.commands[place.command]?.exitCode === code || real.at(-1)?.trimEnd() !== last);
  const written = lines.slice(from, isCode ? to - 1 : to);
  return {
    ...place,
    line: place.line + from,
    written: written.slice(0, filledRange(written)[1]),
    real,
    ...(isCode && { statedCode: code, codeLine: place.line + to - 1 }),
  };
}
