import { agrees, diffLines, listPassages, type Passage, showChanges } from '../match/index.js';
import type { Block } from '../plan/types.js';
import { allows, showExitCode } from '../result/exit-codes.js';
import type { BlockRun, Stop } from '../result/types.js';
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
  return comparedPassages(block, run)
    .filter(({ written, real }) => !agrees(written, real))
    .map(({ written, real, line }) => ({
      rule: 'match',
      line: written.length > 0 ? line : Math.max(block.line, line - 1),
      message:
        'The written output (-) differs from the real one (+). Fix the example, run `astro-bash-exec update`, or write ... for what varies.',
      diff: showChanges(diffLines(written, real), MOST_DIFF_LINES).map((text) =>
        text.length > LONGEST_DIFF_LINE ? `${text.slice(0, LONGEST_DIFF_LINE)}…` : text,
      ),
    }));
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
export function needsNoStatedCode({ settings }: Block, run: BlockRun, command: number): boolean {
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
    const cure = exitCode === 0 ? `remove [${wanted}]` : `end its written output with the line [${exitCode}]`;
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
