import { agrees, filledRange } from '../match/index.js';
import { lineAt } from '../plan/block.js';
import type { Block } from '../plan/types.js';
import type { BlockRun } from '../result/types.js';
import type { Session } from '../session/read.js';
import { findStatedCode, toLines } from '../session/settle.js';
import { readingOf } from './reading.js';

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
  /** More is typed into that command below, so its exit code does not go here. */
  goesOn?: boolean;
  /** Its lines cannot be replaced: they are not all output, or there is no place for any. */
  isFixed?: boolean;
}

type Place = Pick<Passage, 'fenceIndex' | 'line' | 'indent' | 'command' | 'goesOn' | 'isFixed'> & {
  isTyped?: boolean;
};

/** What is written for a block. None if nothing is, unless its own meta says `match`. */
export function listPassages(block: Block, run: BlockRun): Passage[] {
  const { session, outputFence, mustMatch } = block;
  if (run.commands.length === 0 || !(session || outputFence || mustMatch)) return [];
  const pasted = session ? sessionPassages(block, session, run) : [];
  const isWritten =
    block.typing?.length ||
    pasted.some(({ written, statedCode }) => written.length > 0 || statedCode !== undefined);
  if (session && !outputFence) return isWritten || mustMatch ? pasted : [];
  const { fenceIndex, line } = outputFence ?? block;
  const command = run.commands.length - 1;
  const whole = toPassage(
    { fenceIndex, line: outputFence ? line + 1 : line, indent: '', command, isFixed: !outputFence },
    outputFence?.source.split(/\r\n?|\n/) ?? [],
    toLines(run.commands.map(({ output }) => output).join('')),
    block,
    run,
  );
  return isWritten ? [...pasted, whole] : [whole];
}

function sessionPassages(block: Block, session: Session, run: BlockRun): Passage[] {
  const passages: Passage[] = [];
  for (const { exchange, command, real, end, stretches } of readingOf(block, run)) {
    const place = {
      fenceIndex: block.fenceIndex,
      line: lineAt(block, exchange.from),
      indent: session.indent,
      isTyped: exchange.typing !== undefined,
      command,
    };
    // Several commands ran as one, so their output cannot be shared out.
    const merged = passages.findLastIndex((passage) => passage.command >= 0);
    const earlier =
      command >= 0 && passages[merged]?.command === command ? passages.splice(merged, 1)[0] : undefined;
    const written = [...(earlier?.written ?? []), ...session.lines.slice(exchange.from, end)];
    const isFixed = earlier !== undefined || place.isTyped;
    const whole = toPassage({ ...place, isFixed }, written, real, block, run);
    const parts = (earlier ? undefined : stretches)?.map(({ from, written, real }, index, all) =>
      toPassage(
        { ...place, line: lineAt(block, from), goesOn: index < all.length - 1 },
        written,
        real,
        block,
        run,
      ),
    );
    const holds = ({ written, real }: Passage): boolean => agrees(written, real, block.settings.match);
    // A wildcard may reach across typed lines.
    passages.push(...(parts && (parts.every(holds) || !holds(whole)) ? parts : [whole]));
  }
  return passages;
}

function toPassage(place: Place, lines: string[], real: string[], block: Block, run: BlockRun): Passage {
  const [from, to] = filledRange(lines);
  const exitCode = run.commands[place.command]?.exitCode;
  const code = findStatedCode(lines.slice(from, to), real, exitCode, block.settings.match);
  // A REPL prints lists.
  const isList = place.goesOn || (place.isTyped && code !== exitCode);
  const statedCode = isList ? undefined : code;
  const written = lines.slice(from, statedCode === undefined ? to : to - 1);
  const isImported = block.file !== undefined && place.fenceIndex === block.fenceIndex;
  return {
    ...place,
    ...(isImported && { isFixed: true }),
    line: isImported ? block.line : place.line + from,
    written: written.slice(0, filledRange(written)[1]),
    real,
    ...(statedCode !== undefined && { statedCode, codeLine: place.line + to - 1 }),
  };
}
