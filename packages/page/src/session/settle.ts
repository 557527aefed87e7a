import { agrees, filledRange, type Match, normalise } from '../match/index.js';
import { PatternDeadline } from '../text/pattern-deadline.js';
import { stripColours } from '../text/style.js';
import { type DoubtKind, findDoubts } from './doubts.js';
import { COMMENT, isPrompt } from './prompts.js';
import type { Exchange, Session } from './read.js';
import type { Typing } from './typed.js';

/** A line that may be input which we do not run. */
export interface Doubt {
  at: number;
  kind: DoubtKind;
}

/** Written lines with no typed one among them, beside what was printed there. */
export interface Stretch {
  from: number;
  written: string[];
  real: string[];
}

/** What the lines under a command turn out to be, now that it has run. */
export interface Settled {
  real: string[];
  /** Where its old output ends. What follows are comments. */
  end: number;
  doubts: Doubt[];
  /** Of a program that is typed into: the output before, between and after the typed lines, if we can tell. */
  stretches?: Stretch[];
}

/** @param hasInput The block gives its commands something to read. */
export function settleExchange(
  session: Session,
  exchange: Exchange,
  coloured: string,
  hasInput: boolean,
): Settled {
  const output = stripColours(coloured);
  const real = toLines(output);
  const { from, to, command, typing } = exchange;
  const end = endOfOutput(session, exchange, real);
  const typed = new Set(typing?.typed.map(({ at }) => at));
  const written = session.lines
    .slice(from, end)
    .map((line, offset) => (typed.has(from + offset) ? '' : line));
  const endsInRemark = COMMENT.test(real.at(-1) ?? '');
  const doubts = findDoubts(written, command, output, hasInput).flatMap((found, offset): Doubt[] => {
    const at = from + offset;
    const line = written[offset] ?? '';
    // The command prints such lines, but not at its end.
    const isMisplaced = at >= to && COMMENT.test(line) && !endsInRemark && !isAmong(line, real);
    const kind = isMisplaced ? 'remark' : found;
    return kind ? [{ at, kind }] : [];
  });
  return { real, end, doubts, stretches: typing && splitAtTyped(session, typing, from, end, real) };
}

/** The exit code that the last of these lines states, as `[1]` does. `echo '[1]'` prints a list. */
export function findStatedCode(
  written: string[],
  real: string[],
  exitCode: number | null | undefined,
  match: Match,
): number | undefined {
  const toCode = (line = ''): number => Number(/^\[(\d{1,3})\]\s*$/.exec(line)?.[1] ?? Infinity);
  const [code, printed] = [toCode(written.at(-1)), toCode(real.at(-1))];
  if (code > 255) return undefined;
  const rest = written.slice(0, -1);
  if (printed === Infinity || (code === exitCode && agrees(rest.slice(...filledRange(rest)), real, match)))
    return code;
  return printed === code || exitCode === 0 ? undefined : code;
}

export function toLines(output: string): string[] {
  const lines = stripColours(output).split('\n');
  return lines.slice(...filledRange(lines));
}

function isAmong(line: string, real: string[]): boolean {
  return real.some((other) => normalise(other) === normalise(line));
}

/** Only the real output can tell whether the `# ` lines and empty prompts at the end belong to the old. */
function endOfOutput({ lines }: Session, { from, to: surely, end }: Exchange, real: string[]): number {
  const to =
    surely +
    1 +
    lines.slice(surely, end).findLastIndex((line) => /^\s*[^#\s]/.test(line) && isAmong(line, real));
  const remarks = lines.slice(to, end).flatMap((line, offset) => (COMMENT.test(line) ? to + offset : []));
  const printed = remarks.length > 0 ? real.filter((line) => COMMENT.test(line)) : [];
  if (printed.length === 0) return to;
  const written = lines.slice(from, to);
  const isWhole = agrees(written.slice(...filledRange(written)), real);
  const missing = isWhole ? 0 : printed.length - written.filter((line) => COMMENT.test(line)).length;
  const isPrinted = (index: number): boolean => isAmong(lines[index] ?? '', printed);
  // After a blank line and right above a prompt, they are surely about that command.
  const lastBlank = lines.slice(0, end).findLastIndex((line) => line.trim() === '');
  const introduces = (index: number): boolean => end < lines.length && lastBlank >= to && index > lastBlank;
  const taken = remarks.findLast((index, position) =>
    isWhole
      ? isPrinted(index)
      : missing > 0 &&
        (position < missing || end === lines.length) &&
        (isPrinted(index) || !introduces(index)),
  );
  return taken === undefined ? to : taken + 1;
}

/** Nothing if the echo of a typed line is not found. Its prompt may be another than the written one. */
function splitAtTyped(
  { lines }: Session,
  { typed, prompts, hasBlocks }: Typing,
  start: number,
  end: number,
  real: string[],
): Stretch[] | undefined {
  const deadline = new PatternDeadline();
  const squeeze = (text: string): string => text.replace(/\s+/g, ' ').trim();
  /** How many lines the echo of `text` takes from `index` on. A terminal breaks a long one. */
  const measureEcho = (text: string, index: number): number => {
    const wanted = text.replace(/\s/g, '');
    const line = squeeze(real[index] ?? '');
    for (let cut = line.indexOf(' '); ; cut = line.indexOf(' ', cut + 1)) {
      let shown = cut === -1 ? '' : line.slice(cut).replaceAll(' ', '');
      let count = 1;
      while (shown !== '' && shown !== wanted && wanted.startsWith(shown) && index + count < real.length)
        shown += (real[index + count++] ?? '').replace(/\s/g, '');
      if (shown === wanted && isPrompt(cut === -1 ? line : line.slice(0, cut), prompts, deadline))
        return count;
      if (cut === -1) return 0;
    }
  };
  const stretches: Stretch[] = [];
  let [from, realFrom] = [start, 0];
  const close = (to: number, realTo: number): void => {
    // The line that closes a block is typed whether it is written or not.
    if (hasBlocks && stretches.length > 0 && real[realFrom]?.trimEnd() === '...' && realFrom < realTo) {
      realFrom++;
      if (from < to && lines[from]?.trim() === '...') from++;
    }
    const shown = real.slice(realFrom, realTo);
    stretches.push({ from, written: lines.slice(from, to), real: shown.slice(...filledRange(shown)) });
  };
  for (const { at, text } of typed) {
    let index = realFrom;
    while (index < real.length && measureEcho(text, index) === 0) index++;
    if (index === real.length) return undefined;
    close(at, index);
    [from, realFrom] = [at + 1, index + measureEcho(text, index)];
  }
  close(end, real.length);
  return stretches;
}
