import { agrees, diffLines, isExact, showChanges } from '../match/index.js';
import type { Block } from '../plan/types.js';
import { allows, showExitCode } from '../result/exit-codes.js';
import type { BlockRun, Stop } from '../result/types.js';
import { noteDoubts } from './doubts.js';
import { listPassages, type Passage } from './passages.js';
import { isChecked } from './spans.js';

const MOST_DIFF_LINES = 40;
const LONGEST_DIFF_LINE = 300;

export interface Mismatch extends Stop {
  line: number;
  /** Lines that start with `-` for what is written, `+` for what was printed, or a space. */
  diff: string[];
}

/** Under `match`, the written output that differs from the real one. */
export function findMismatches(block: Block, run: BlockRun): Mismatch[] {
  const { match } = block.settings;
  return comparedPassages(block, run)
    .filter(({ written, real }) => !agrees(written, real, match))
    .map((passage) => ({
      rule: 'match',
      line: passage.written.length > 0 ? passage.line : Math.max(block.line, passage.line - 1),
      message: `The written output (-) differs from the real one (+). ${cureMismatch(block, run, passage)}`,
      diff: showChanges(diffLines(passage.written, passage.real, match), MOST_DIFF_LINES).map((text) =>
        text.length > LONGEST_DIFF_LINE ? `${text.slice(0, LONGEST_DIFF_LINE)}…` : text,
      ),
    }));
}

function cureMismatch(block: Block, run: BlockRun, { line, written, isFixed }: Passage): string {
  if (!block.session && !block.outputFence)
    return 'This block has no place for written output. Add a fence below it with `exec-output` and run `astro-bash-exec update`, or remove `match`.';
  const doubt = noteDoubts(block, run).find((note) => note.line >= line && note.line < line + written.length);
  if (doubt) return `On line ${doubt.line}: ${doubt.message}`;
  const varies = isExact(block.settings.match) ? 'use `replace`' : 'write ...';
  return `Fix the example, ${isFixed ? 'correct the written lines' : 'run `astro-bash-exec update`'}, or ${varies} for what varies.`;
}

/** The exit code that a last line `[N]` gives each command, by its index. */
export function statedCodes(block: Block, run: BlockRun): Map<number, number> {
  return new Map(
    comparedPassages(block, run).flatMap(({ command, statedCode }) =>
      statedCode === undefined ? [] : [[command, statedCode]],
    ),
  );
}

/** Whether the command of this index may end as it did with no `[N]` line to say so. */
function needsNoStatedCode({ settings }: Block, run: BlockRun, command: number): boolean {
  const exitCode = run.commands[command]?.exitCode ?? 0;
  return (
    allows(settings.exit, exitCode) ||
    (command !== lastToEnd(run) && (exitCode === 0 || isChecked(run, command)))
  );
}

/** The index of the command that gave the block its exit code. */
export function lastToEnd({ commands }: BlockRun): number {
  return commands.findLastIndex(({ exitCode }) => exitCode !== null);
}

/** Under `match` each command answers for its own exit code. The last one's is the block's, unless it is stated. */
export function findWrongCodes(
  block: Block,
  run: BlockRun,
  stated: Map<number, number>,
): (Stop & { command: number })[] {
  if (!block.settings.match) return [];
  const last = lastToEnd(run);
  return run.commands.flatMap(({ exitCode }, command) => {
    const wanted = stated.get(command);
    if (exitCode === null || exitCode === wanted) return [];

    if (wanted === undefined && (command === last || needsNoStatedCode(block, run, command))) return [];
    const { exit } = block.settings;
    const allowed = typeof exit === 'string' ? 'any' : [...exit, exitCode];
    const cure =
      exitCode === 0
        ? `remove [${wanted}]`
        : block.session || wanted !== undefined
          ? `end its written output with the line [${exitCode}]`
          : `allow it with exit=${allowed}`;
    const message = `Expected exit ${wanted ?? 0} from this command, but got exit ${showExitCode(exitCode)}.`;
    return {
      rule: 'exit-code',
      command,
      message: run.hasCure ? message : `${message} Fix the example or, if this is right, ${cure}.`,
    };
  });
}

function comparedPassages(block: Block, run: BlockRun): Passage[] {
  return block.settings.match ? listPassages(block, run) : [];
}
