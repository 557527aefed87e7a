import { fileLine } from '../plan/block.js';
import type { Block } from '../plan/types.js';
import type { BlockRun } from '../result/types.js';

/** Whether what follows the command of this index reads its exit status, or that is only a test's answer. */
export function isChecked(run: BlockRun, command: number): boolean {
  const { from = 0, to = 0 } = spansOf(run)[command] ?? {};
  return run.faults?.findLast(({ line, kind }) => line >= from && line < to && !kind)?.checked === true;
}

/** The lines of the script that each command takes, with the comments above it. */
export function spansOf({ commands }: BlockRun): { from: number; to: number; exitCode: number | null }[] {
  let to = 0;
  return commands.map(({ lines, exitCode }) => {
    to += lines;
    return { from: to - lines, to, exitCode };
  });
}

/** The line of the file on which the command of this index starts, below its comments. */
export function lineOfCommand(block: Block, run: BlockRun, command: number): number | undefined {
  const start = spansOf(run)[command]?.from;
  if (start === undefined) return undefined;
  const comments = block.script
    .split('\n')
    .slice(start)
    .findIndex((line) => !/^\s*(?:#|$)/.test(line));
  return fileLine(block, start + Math.max(comments, 0));
}
