import type { Pattern } from '../options/schema.js';
import { Patience } from '../text/patience.js';
import { measurePrompt } from './prompts.js';

/** Each program's first prompt, and the one with which it asks for more of a statement. */
const KNOWN: Record<string, [first: RegExp, more?: RegExp]> = {
  python: [/>>> /, /\.\.\. /],
  sqlite3: [/sqlite> /, / *(?:\S{0,2} *)\.\.\.> /],
  psql: [/[\w-]+=[*!]?[#>] /, /[\w-]+[-'"($][*!]?[#>] /],
  redis: [/(?:[\w.-]+:\d+|redis)(?:\[\d+\])?(?:\(TX\))?> /],
  irb: [/irb\([^)]*\):\d+(?::\d+)?[>*"'] /],
  node: [/> /, /(?:\.{3,}|\|) /],
};

/** What a session shows being typed into one program. */
export interface Typing {
  prompts: Pattern[];
  lines: string[];
}

/** @param shown The lines under the command that starts the program. */
export function readTyping(shown: string[], repl: true | Pattern): Typing | undefined {
  const patience = new Patience();
  const starts = (line: string, [first]: [Pattern, RegExp?]): boolean =>
    measurePrompt(line, first, patience) !== undefined;
  const programs: [Pattern, RegExp?][] = repl === true ? Object.values(KNOWN) : [[repl]];
  const program = programs.find((candidate) => shown.some((line) => starts(line, candidate)));
  if (!program) return undefined;
  const [first, more] = program;
  const lines: string[] = [];
  let isOpen = false;
  for (const line of shown) {
    const fresh = measurePrompt(line, first, patience);
    const length: number | undefined =
      fresh ?? (isOpen && more ? measurePrompt(line, more, patience) : undefined);
    // Under a whole statement, `...` is a wildcard for its output.
    const isWildcard: boolean =
      fresh === undefined && line.trim() === '...' && !/^\s|:$/.test(lines.at(-1) ?? '');
    isOpen = length !== undefined && !isWildcard;
    if (isOpen) lines.push(line.slice(length));
  }
  return { prompts: more ? [first, more] : [first], lines };
}

const REPL_INPUT = new RegExp(
  `^(?:${Object.values(KNOWN)
    .map(([first]) => first.source)
    .join('|')}|[a-z][\\w-]*> |In \\[\\d+\\]: |\\(\\w*db\\) )\\S`,
  'i',
);

/** @param command `> ` also starts a line of a diff or a quote, so it counts only under a program that has it. */
export function looksLikeReplInput(line: string, command: string): boolean {
  return REPL_INPUT.test(line) && (!line.startsWith('> ') || /^(?:node|deno|lua|R|mongosh?)\b/.test(command));
}
