import type { Pattern } from '../options/schema.js';
import { PatternDeadline } from '../text/pattern-deadline.js';
import { readCommand } from './command.js';
import { COMMENT, measurePrompt, NPM_BANNER, type Prompts } from './prompts.js';
import { Shells } from './shells.js';
import { readTyping, type TypedLine, type Typing } from './typed.js';

// The one reading of a pasted session, which running, matching, warnings and `update` share. This file tells commands,
// continuations, comments and typed input from the rest. What only the real output can decide is left to `settle.ts`.

/** A command of a pasted session, and what stands under it. Numbers other than `scriptLine` count the pasted lines. */
export interface Exchange {
  command: string;
  /** The `user@host` of its prompt, unless the `prompt` option names that. */
  account?: string;
  /** Where it starts in the script. */
  scriptLine: number;
  /** From here up to `to` stand its old output, and what is typed into it. */
  from: number;
  to: number;
  /** From `to` up to here are only blank lines, `# ` lines and empty prompts, which may be output or not. */
  end: number;
  /** The commands for an inner shell. They are never part of the script. */
  inner: TypedLine[];
  typing?: Typing;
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

export interface SessionOptions {
  /** Put the `# ` lines under commands in the script too. Stored results are found by that script. */
  keepsRemarks: boolean;
  repl?: boolean | Pattern;
}

export function readSession(
  pasted: string[],
  prompts: Prompts,
  { keepsRemarks, repl = false }: SessionOptions,
): Session {
  const first = pasted.find((line) => prompts(line.trimStart()));
  const indent = /^[ \t]*/.exec(first ?? '')?.[0] ?? '';
  // Deeper than the prompts, a `$` or `#` does not start a command or a comment.
  const lines = pasted.map((line) => (line.startsWith(indent) ? line.slice(indent.length) : line));
  const kept: string[] = [];
  const origins: number[] = [];
  const exchanges: Exchange[] = [];
  const shells = new Shells();
  const deadline = new PatternDeadline();
  const hasReplPrompt = (line: string): boolean =>
    typeof repl !== 'boolean' && measurePrompt(line, repl, deadline) !== undefined;

  for (let index = 0; index < lines.length; ) {
    const line = lines[index] ?? '';
    const last = exchanges.at(-1);
    const found = prompts(line);
    const isBanner = !found?.isNamed && [line, lines[index - 1] ?? ''].some((text) => NPM_BANNER.test(text));
    const prompt = isBanner && line.startsWith('>') ? undefined : found;
    const isBare = prompt !== undefined && line.length <= prompt.length && !/\s$/.test(line);
    // A prompt that only ends the paste is no output.
    if (isBare && lines.slice(index + 1).every((rest) => rest.trim() === '')) break;
    if (prompt && !isBare) {
      const taken = readCommand(lines, index, prompts);
      const end = index + taken.length;
      const command = taken.join('\n');
      const shell = shells.enter(prompt, command);
      if (last && (shell !== undefined || hasReplPrompt(line))) {
        last.inner.push(
          ...taken.map((text, offset) => ({ at: index + offset, text, isMore: offset > 0, shell })),
        );
        last.to = last.end = index = end;
        continue;
      }
      const account = prompt.isNamed ? undefined : prompt.account;
      exchanges.push({ command, account, scriptLine: kept.length, from: end, to: end, end, inner: [] });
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
    if (!last) continue;
    last.end = index;
    if (COMMENT.test(line) ? hasReplPrompt(line) : line.trim() !== '' && !isBare) last.to = index;
  }
  for (const exchange of repl ? exchanges : []) {
    const { from, to, inner, command } = exchange;
    exchange.typing = readTyping(lines.slice(from, to), from, inner, repl || true, command);
  }
  return { lines, indent, script: kept.join('\n'), origins, exchanges };
}
