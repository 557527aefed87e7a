import { countLines, splitCommands } from './split.js';

/** The commands of a pasted terminal session. */
export interface PromptedScript {
  script: string;
  /** For each line of `script`, its index among the pasted lines. */
  origins: number[];
}

const PROMPT = /^[ \t]*\$[ \u00a0]/;
const COMMENT = /^[ \t]*#(?: |$)/;
const CONTINUATION_PROMPT = /^>(?: |$)/;

export function startsWithPrompt(source: string): boolean {
  const first = /^[ \t]*[^#\s].*/m.exec(source)?.[0];
  return first !== undefined && PROMPT.test(first);
}

export function hasPrompt(source: string): boolean {
  return source.split('\n').some((line) => PROMPT.test(line));
}

/** Keep the prompted commands and the comments of a pasted session, and drop its old output. */
export function extractPrompted(source: string): PromptedScript {
  const lines = source.split('\n');
  const kept: string[] = [];
  const origins: number[] = [];
  const indent = /^[ \t]*/.exec(lines.find((line) => PROMPT.test(line)) ?? '')?.[0] ?? '';
  const unindented = lines.map((line) => (line.startsWith(indent) ? line.slice(indent.length) : line));

  for (let index = 0; index < lines.length; ) {
    const line = unindented[index] ?? '';
    // Deeper than the prompts, a `$` or `#` is part of the old output.
    const flush = !/^[ \t]/.test(line);
    const taken = !flush
      ? []
      : PROMPT.test(line)
        ? readCommand(unindented, index)
        : COMMENT.test(line)
          ? [line]
          : [];
    for (const [offset, text] of taken.entries()) {
      kept.push(text);
      origins.push(index + offset);
    }
    index += Math.max(taken.length, 1);
  }
  return { script: kept.join('\n'), origins };
}

function readCommand(lines: string[], from: number): string[] {
  const first = (lines[from] ?? '').replace(PROMPT, '');
  // Doubling the window keeps a long heredoc linear.
  for (let size = 1; ; size *= 2) {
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
      const nextPrompt = rest.findIndex((line) => PROMPT.test(line));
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
