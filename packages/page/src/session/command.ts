import { countLines, splitCommands } from '#shell';
import type { Prompts } from './prompts.js';

const CONTINUATION_PROMPT = /^>(?: |$)/;
const MOST_SINGLE_STEPS = 64;

/** The lines of the command that starts behind the prompt of line `from`, without their prompts. */
export function readCommand(lines: string[], from: number, prompts: Prompts): string[] {
  const first = (lines[from] ?? '').slice(prompts(lines[from] ?? '')?.length);
  // Line by line, the parser sees no old output, which could mislead it. Doubling then keeps a long heredoc linear.
  for (let size = 1; ; size += size < MOST_SINGLE_STEPS ? 1 : size) {
    const rest = lines.slice(from + 1, from + size);
    const bare = [first, ...rest.map((line) => line.replace(CONTINUATION_PROMPT, ''))];
    const length = firstCommandLength(bare);
    if (length !== undefined) {
      const continued = rest.slice(0, length - 1);
      // In a heredoc pasted without prompts, a line that starts with `>` is text.
      const literal = first.includes('<<') && !continued.every((line) => CONTINUATION_PROMPT.test(line));
      return literal ? [first, ...continued] : bare.slice(0, length);
    }
    if (from + size >= lines.length) {
      // It never completes: hand bash everything up to the next prompt, and let it say what is wrong.
      const nextPrompt = rest.findIndex((line) => prompts(line.trimStart()));
      return nextPrompt === -1 ? bare : bare.slice(0, nextPrompt + 1);
    }
  }
}

function firstCommandLength(lines: string[]): number | undefined {
  const source = `${lines.join('\n')}\n`;
  const [command] = splitCommands(source);
  if (!command?.parsed) return undefined;
  if (command.statements.length === 0) return 1;
  // The extra command stops comments in the old output from being counted as part of the first.
  const closed = splitCommands(`${source.slice(0, command.end)}:\n`)[0];
  return countLines(source.slice(0, closed?.end));
}
