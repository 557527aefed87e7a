import { agrees, hasWildcard } from '../match/index.js';
import { lineAt } from '../plan/block.js';
import type { Block } from '../plan/types.js';
import type { BlockRun } from '../result/types.js';
import { isPrompt } from '../session/prompts.js';
import type { Stretch } from '../session/settle.js';
import { type Typing, UNFINISHED } from '../session/typed.js';
import { PatternDeadline } from '../text/pattern-deadline.js';
import { readingOf } from './reading.js';

const PYTHON_FRAME = /^\s*File "[^"]*", line \d/;

const nameOf = (line: string): string | undefined => /\w+(?:Error|Exception)\b/.exec(line)?.[0];

/** A REPL goes on after an error, and ends with 0. These are the errors that the page does not show. */
export function findReplErrors(block: Block, run: BlockRun): { line: number; message: string }[] {
  const { session } = block;
  if (!session || !block.typing?.length) return [];
  return readingOf(block, run).flatMap(({ exchange: { from, typing }, real, end, stretches }) => {
    if (!typing) return [];
    const whole = { from, written: session.lines.slice(from, end), real };
    const found = (stretches ?? [whole]).flatMap((stretch) => {
      const error = findError(stretch, typing);
      if (error === undefined || isShown(error, stretch, typing, block)) return [];
      const message = `What is typed here gave an error that the page does not show: "${error.trim().slice(0, 200)}". Fix it or, if this is right, write that line under it.`;
      return { line: lineAt(block, stretch.from - 1), message };
    });
    const isOpen = typing.more && isPrompt(real.at(-1) ?? '', [typing.more], new PatternDeadline());
    return isOpen
      ? [...found, { line: lineAt(block, typing.typed.at(-1)?.at ?? from), message: UNFINISHED }]
      : found;
  });
}

function findError({ real }: Stretch, { errors, hasBlocks, lines }: Typing): string | undefined {
  const frame = hasBlocks ? real.findLastIndex((line) => PYTHON_FRAME.test(line)) : -1;
  if (frame !== -1) return real.slice(frame).find((line) => /^\S/.test(line));
  // With no traceback, Python may as well be printing an error that it has caught.
  if (hasBlocks && lines.some((line) => /\bprint\b/.test(line))) return undefined;
  // Without a prompt before it, which would make it input once it is written in the page.
  return real.findLast((line) => errors.some((error) => error.test(line)))?.replace(/^> /, '');
}

function isShown(
  error: string,
  stretch: Stretch,
  { errors }: Typing,
  { settings, outputFence }: Block,
): boolean {
  const written = [...stretch.written, ...(outputFence?.source.split('\n') ?? [])];
  const shown = written.filter((line) => errors.some((pattern) => pattern.test(line)));
  const isExpected = settings.expect?.some((pattern) =>
    typeof pattern === 'string' ? error.includes(pattern) : error.search(pattern) !== -1,
  );
  return (
    isExpected === true ||
    written.some(
      (line) => (!hasWildcard(line) || /\w/.test(line)) && agrees([line], [error], settings.match),
    ) ||
    // Its wording differs between versions, so an error of the same kind will do.
    (shown.length > 0 && [undefined, nameOf(error)].includes(nameOf(shown.at(-1) ?? '')))
  );
}
