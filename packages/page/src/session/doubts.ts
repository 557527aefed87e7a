import { normalise } from '../match/wildcards.js';
import { hasSomePrompt, NPM_BANNER } from './prompts.js';
import { REPLS } from './repls.js';

/** What a line under a command may be, if it is not old output. */
export type DoubtKind = 'command' | 'repl' | 'remark' | 'answer' | 'stdin';

const UNKNOWN_PROMPT =
  /^(?:[>➜→›»λ] |PS(?: [^>]*)?> |[A-Z]:\\[^>]*>|[\w~/@[][\w~/@.:[\]-]*(?: [\w~/.()-]+){0,2} ?[$%❯] )\s*\S/;
// As `echo $ x` and `total $ 5` do.
const STARTS_WITH_WORD = /^\w+ (?![^$]*[~/])[^$%]*[$%] /;
const REPL_INPUT = new RegExp(
  `^(?:${Object.values(REPLS)
    .map(({ first }) => first.source)
    .join('|')}|[a-z][\\w-]*> |In \\[\\d+\\]: |\\(\\w*db\\) )\\S`,
  'i',
);
const REMARK = /^\s*#/;
// Diffs, quotes, menus and progress start lines in these ways too.
const COMMON_MARK = /^\s*[>→›»%❯➜](?= )/;
const HAS_PLAIN_PROMPT = /^(?:node|deno|lua|R|mongosh?)\b/;
const READS_KEYBOARD = /^(?:cat *>>? *[^\s|<]+|tee [^|<]+|(?:bc|dc)(?: -\w+)*|ed(?: [^|<]+)?|read\b[^|<;]*)$/;

/** Whether a line seems to start with a prompt that we do not know. */
export function hasUnknownPrompt(line: string): boolean {
  return UNKNOWN_PROMPT.test(line) && !STARTS_WITH_WORD.test(line);
}

/**
 * For each line under a command, what it may be other than old output. A line that the command printed is output.
 *
 * @param output As the command left it, with or without a last line end.
 */
export function findDoubts(
  written: string[],
  command: string,
  output: string,
  hasInput: boolean,
): (DoubtKind | undefined)[] {
  const real = written.length > 0 ? output.split('\n').map(normalise) : [];
  const printed = new Set(real);
  const marks = new Set(real.map((line) => COMMON_MARK.exec(line)?.[0]));
  const countRemarks = (lines: string[]): number => lines.filter((line) => REMARK.test(line)).length;
  const hasSpareRemarks = countRemarks(written) > countRemarks(real);
  // It asked, and got nothing.
  const question = hasInput
    ? undefined
    : /^.*[:?>\])] ?$/.exec(output.slice(output.lastIndexOf('\n') + 1))?.[0];
  const readsKeyboard = !hasInput && output === '' && READS_KEYBOARD.test(command);

  return written.map((line) => {
    if (line.trim() === '' || printed.has(normalise(line))) return undefined;
    if (REMARK.test(line)) return hasSpareRemarks ? 'remark' : undefined;
    if (line.startsWith('> ') && HAS_PLAIN_PROMPT.test(command) && !marks.has('>')) return 'repl';
    const mark = COMMON_MARK.exec(line)?.[0];
    if (mark !== undefined) return marks.has(mark) || NPM_BANNER.test(line) ? undefined : 'command';
    if (REPL_INPUT.test(line)) return 'repl';
    if (hasSomePrompt(line.trim()) || (hasUnknownPrompt(line) && !/^[^$]*% /.test(line))) return 'command';
    if (question !== undefined && line.startsWith(question)) return 'answer';
    return readsKeyboard || (!hasInput && /^\^D$/.test(line.trim())) ? 'stdin' : undefined;
  });
}
