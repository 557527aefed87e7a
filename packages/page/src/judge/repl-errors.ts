import { agrees, hasWildcard } from '../match/index.js';
import { lineAt } from '../plan/block.js';
import type { Block } from '../plan/types.js';
import type { BlockRun } from '../result/types.js';
import { readingOf } from './reading.js';

const nameOf = (line: string): string | undefined => /\w+(?:Error|Exception)\b/.exec(line)?.[0];

/** A REPL goes on after an error, and ends with 0. These are the errors that the page does not show. */
export function findReplErrors(block: Block, run: BlockRun): { line: number; message: string }[] {
  const { session, typing, outputFence, settings } = block;
  if (!session || !typing?.length) return [];
  return readingOf(block, run).flatMap(({ exchange, real, end, stretches }) => {
    const isError = (line: string): boolean =>
      exchange.typing?.errors.some((error) => error.test(line)) === true;
    const whole = { from: exchange.from, written: session.lines.slice(exchange.from, end), real };
    return (stretches ?? [whole]).flatMap(({ from, written, real }) => {
      const errors = real.filter(isError);
      // A program may as well print the name of an error that it has caught.
      const isRaised =
        !exchange.typing?.openBlock || real.some((line) => /^\s*File "[^"]*", line \d/.test(line));
      const error = isRaised ? errors.at(-1) : undefined;
      if (error === undefined) return [];
      const shows = (line: string): boolean =>
        hasWildcard(line) && agrees([line], [error], settings.match)
          ? /\w/.test(line)
          : isError(line) && nameOf(line) === nameOf(error);
      const isExpected = settings.expect?.some((pattern) =>
        typeof pattern === 'string' ? error.includes(pattern) : error.search(pattern) !== -1,
      );
      if (isExpected || [...written, ...(outputFence?.source.split('\n') ?? [])].some(shows)) return [];
      const message = `What is typed here gave an error that the page does not show: "${error.trim().slice(0, 200)}". Fix it or, if this is right, write that line under it.`;
      return { line: lineAt(block, from - 1), message };
    });
  });
}
