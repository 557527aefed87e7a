import { normalise, skipsLines } from '../match/wildcards.js';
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
const REMARK = /^\s*(?:#|\/\/ )/;
const HAS_PLAIN_PROMPT = /^(?:node|deno|lua|R|mongosh?)\b/;
const READS_KEYBOARD =
  /^(?:cat *>>? *[^\s|<]+|tee [^|<]+|(?:bc|dc|python[\d.]*|node|irb|(?:ba|z)?sh)(?: -\w+)*|(?:ed|sqlite3|psql|mysql|redis-cli)(?: [^\s|<'"]+)*|read\b[^|<;]*)$/;
// Where only the first of several commands has a prompt.
const COMMON_COMMAND =
  /^(?:(?:cd|ls|cat|echo|export|source|mkdir|touch|cp|mv|rm|chmod|sudo|git|npm|npx|pip|curl|make|docker) [^\s:]|(?:ls|pwd|make)$)/;
// Output often has these shapes too, so a line is in doubt only if the command printed none of its shape.
const SHAPES: [RegExp, DoubtKind][] = [
  [/^\s*> /, 'command'],
  [/^\s*[→›»%❯➜] /, 'command'],
  [/^\s*(?:(?:&&|\|\|?) [a-z][^|]*$|\$[a-z]+ )/, 'command'],
  [/^\([a-z][^()]*\)$/i, 'remark'],
  [/\S\s+(?:#|<--?|←) \S/, 'remark'],
];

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
  const countRemarks = (lines: string[]): number => lines.filter((line) => REMARK.test(line)).length;
  const hasSpareRemarks = countRemarks(written) > countRemarks(real);
  const shapes = new Map<RegExp, boolean>();
  const prints = (shape: RegExp): boolean =>
    shapes.get(shape) ??
    (shapes
      .set(
        shape,
        real.some((line) => shape.test(line)),
      )
      .get(shape) as boolean);
  // It asked, and got nothing.
  const question = hasInput
    ? undefined
    : /^.*[:?>\])] ?$/.exec(output.slice(output.lastIndexOf('\n') + 1))?.[0];
  const readsKeyboard = !hasInput && output === '' && READS_KEYBOARD.test(command);

  return written.map((line) => {
    if (line.trim() === '' || skipsLines(line) || printed.has(normalise(line))) return undefined;
    if (REMARK.test(line)) return hasSpareRemarks ? 'remark' : undefined;
    const [shape, kind] = SHAPES.find(([pattern]) => pattern.test(line)) ?? [];
    if (shape && (NPM_BANNER.test(line) || prints(shape))) return undefined;
    if (shape) return line.startsWith('> ') && HAS_PLAIN_PROMPT.test(command) ? 'repl' : kind;
    if (REPL_INPUT.test(line)) return 'repl';
    if (hasSomePrompt(line.trim()) || (hasUnknownPrompt(line) && !/^[^$]*% /.test(line))) return 'command';
    if (output === '' && !readsKeyboard && COMMON_COMMAND.test(line)) return 'command';
    if (question !== undefined && line.startsWith(question)) return 'answer';
    return readsKeyboard || (!hasInput && /^\^D$/.test(line.trim())) ? 'stdin' : undefined;
  });
}
