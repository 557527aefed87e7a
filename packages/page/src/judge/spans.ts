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
