import type { Pattern } from '../options/schema.js';
import { PatternDeadline } from '../text/pattern-deadline.js';
import { isPrompt, measurePrompt } from './prompts.js';
import { INNER_SHELL, REPLS, type Repl } from './repls.js';

export const UNFINISHED =
  'The program still waited for the end of a statement when the session was over, so that statement never ran. Close it.';

/** A line of a session that is typed into a program. */
export interface TypedLine {
  /** Its index among the session's lines. */
  at: number;
  text: string;
  /** It goes on with the statement above. */
  isMore: boolean;
  /** The `user@host` of the inner shell that it is meant for. */
  shell?: string;
}

/** What a session shows being typed into the program that one command starts. */
export interface Typing {
  /** Those at which a line is typed. */
  prompts: Pattern[];
  /** What stands for them in a cache key. */
  storedPrompts: Pattern[];
  lines: string[];
  typed: TypedLine[];
  /** The lines with which the program reports an error. */
  errors: RegExp[];
  /** The prompt with which the program asks for more of a statement. */
  more?: RegExp;
  /** It is Python, where only an empty line closes a block. */
  hasBlocks?: true;
}

/**
 * @param shown The lines under the command, the first of which has the index `from`.
 * @param inner Those of them that stand behind the prompt of an inner shell.
 */
export function readTyping(
  shown: string[],
  from: number,
  inner: TypedLine[],
  option: true | Pattern,
  command: string,
): Typing | undefined {
  const deadline = new PatternDeadline();
  const taken = new Set(inner.map(({ at }) => at - from));
  const free = shown.map((line, index) => (taken.has(index) ? '' : line));
  const candidates: Repl[] = option === true ? Object.values(REPLS) : [toRepl(option, command)];
  // What a shell prints may start with `> ` too.
  const isPossible = (repl: Repl): boolean =>
    repl !== REPLS.node || inner.length === 0 || inner.some(({ text }) => /\b(?:node|deno)\s*$/.test(text));
  const program = candidates.find(
    (repl) => isPossible(repl) && free.some((line) => measurePrompt(line, repl.first, deadline)),
  );
  const used: Repl[] = program ? [program] : [];
  if (inner.length > 0) used.push(INNER_SHELL, ...(program || option === true ? [] : candidates));
  if (used.length === 0) return undefined;
  const typed = [...inner, ...(program ? findTyped(free, from, program, deadline) : [])].sort(
    (a, b) => a.at - b.at,
  );
  const promptsOf = ({ first, more }: Repl): Pattern[] => (more ? [first, more] : [first]);
  return {
    prompts: used.flatMap(promptsOf),
    storedPrompts: used.flatMap((repl) => repl.stored ?? promptsOf(repl)),
    lines: typed.map(({ text }) => text),
    typed,
    errors: used.flatMap(({ error }) => error ?? []),
    more: program?.more,
    hasBlocks: program?.hasBlocks,
  };
}

/** A prompt that is named may be that of a program which we know. */
function toRepl(first: Pattern, command: string): Repl {
  const deadline = new PatternDeadline();
  const known: Repl | undefined = Object.values(REPLS).find(
    (repl) =>
      (typeof first === 'string'
        ? isPrompt(first, [repl.first], deadline)
        : first.source.replace(/^\^/, '') === repl.first.source) &&
      (repl !== REPLS.node || /^(?:node|deno)\b/.test(command)),
  );
  return { ...known, first, stored: [first] };
}

function findTyped(
  shown: string[],
  from: number,
  { first, more }: Repl,
  deadline: PatternDeadline,
): TypedLine[] {
  const typed: TypedLine[] = [];
  const measureMore = (line = ''): number | undefined => more && measurePrompt(line, more, deadline);
  for (const [index, line] of shown.entries()) {
    const last = typed.at(-1);
    const fresh = measurePrompt(line, first, deadline);
    const length = fresh ?? (last?.at === from + index - 1 ? measureMore(line) : undefined);
    if (length === undefined) continue;
    const next = shown[index + 1] ?? '';
    const isInside =
      /^\s|:$/.test(last?.text ?? '') || next.slice(measureMore(next) ?? Infinity).trim() !== '';
    // Under a whole statement, `...` is a wildcard for its output.
    if (fresh === undefined && line.trim() === '...' && !isInside) continue;
    typed.push({ at: from + index, text: line.slice(length), isMore: fresh === undefined });
  }
  return typed;
}
