import { countLines, splitCommands } from '#shell';

import { COMMENT, type Prompts } from './prompts.js';

/** A command of a pasted session, and what stands under it. Numbers other than `scriptLine` count the pasted lines. */
export interface Exchange {
  command: string;
  /** Where it starts in the script. */
  scriptLine: number;
  /** From here up to `to` is surely its old output. */
  from: number;
  to: number;
  /** From `to` up to here are only blank and `# ` lines, which may be output or remarks on what follows. */
  end: number;
}

export interface Session {
  /** Without the indent of the prompts. */
  lines: string[];
  indent: string;
  script: string;
  /** For each line of `script`, its index among `lines`. */
  origins: number[];
  exchanges: Exchange[];
}

const CONTINUATION_PROMPT = /^>(?: |$)/;

/**
 * Tell the commands of a pasted terminal session from its old output.
 *
 * @param keepsRemarks Put the `# ` lines under commands in the script too. Stored results are found by that script.
 */
export function readSession(pasted: string[], prompts: Prompts, keepsRemarks: boolean): Session {
  const first = pasted.find((line) => prompts(line.trimStart()) !== undefined);
  const indent = /^[ \t]*/.exec(first ?? '')?.[0] ?? '';
  // Deeper than the prompts, a `$` or `#` is part of the old output.
  const lines = pasted.map((line) => (line.startsWith(indent) ? line.slice(indent.length) : line));
  const kept: string[] = [];
  const origins: number[] = [];
  const exchanges: Exchange[] = [];

  for (let index = 0; index < lines.length; ) {
    const line = lines[index] ?? '';
    const last = exchanges.at(-1);
    const isPrompted = prompts(line) !== undefined;
    const isBare = isPrompted && line.length <= (prompts(line) ?? 0) && !/\s$/.test(line);
    // A prompt that only ends the paste is no output.
    if (isBare && lines.slice(index + 1).every((rest) => rest.trim() === '')) break;
    if (isPrompted && !isBare) {
      const taken = readCommand(lines, index, prompts);
      const end = index + taken.length;
      exchanges.push({ command: taken.join('\n'), scriptLine: kept.length, from: end, to: end, end });
      for (const text of taken) {
        kept.push(text);
        origins.push(index++);
      }
      continue;
    }
    if (COMMENT.test(line) && (keepsRemarks || !last)) {
      kept.push(line);
      origins.push(index);
    }
    index++;
    if (last) last.end = index;
    if (last && line.trim() !== '' && !COMMENT.test(line)) last.to = index;
  }
  return { lines, indent, script: kept.join('\n'), origins, exchanges };
}

function readCommand(lines: string[], from: number, prompts: Prompts): string[] {
  const first = (lines[from] ?? '').slice(prompts(lines[from] ?? ''));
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
      const nextPrompt = rest.findIndex((line) => prompts(line.trimStart()) !== undefined);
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
