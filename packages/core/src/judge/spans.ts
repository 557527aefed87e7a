import type { BlockRun } from '../result/types.js';

/** The lines of the script that each command takes, with the comments above it. */
export function spansOf({ commands }: BlockRun): { from: number; to: number; exitCode: number | null }[] {
  let to = 0;
  return commands.map(({ lines, exitCode }) => {
    to += lines;
    return { from: to - lines, to, exitCode };
  });
}
