import { diffArrays } from 'diff';
import { agreesInOrder, hasWildcard, lineMatcher, normalise, skipsLines } from './wildcards.js';

// The search takes the square of this. Past it, the whole output counts as new.
const MOST_EDITS = 2000;
const CONTEXT_LINES = 2;

export type Change = [sign: ' ' | '-' | '+', line: string];

export function diffInOrder(written: string[], real: string[], isExact: boolean): Change[] {
  const changes: Change[][] = [];
  let [writtenFrom, realFrom] = [0, 0];
  for (const [writtenAt = 0, realAt = 0] of [
    ...pairLines(written, real, isExact),
    [written.length, real.length],
  ]) {
    const between = [written.slice(writtenFrom, writtenAt), real.slice(realFrom, realAt)] as const;
    changes.push(isExact ? replace(...between) : bridge(...between));
    changes.push(mark(' ', written.slice(writtenAt, writtenAt + 1)));
    [writtenFrom, realFrom] = [writtenAt + 1, realAt + 1];
  }
  const mended = changes.flat().flatMap(([sign, line]) => (sign === '-' ? [] : line));
  return agreesInOrder(mended, real, isExact) ? changes.flat() : replace(written, real);
}

/** The changed lines with a few around them, each behind its sign. */
export function showChanges(changes: Change[], most = Infinity): string[] {
  const isShown = (index: number): boolean =>
    changes
      .slice(Math.max(0, index - CONTEXT_LINES), index + CONTEXT_LINES + 1)
      .some(([sign]) => sign !== ' ');
  const shown: string[] = [];
  for (const [index, [sign, line]] of changes.entries()) {
    if (shown.length >= most) return [...shown, '  … and more'];
    if (isShown(index)) shown.push(`${sign} ${line}`);
    else if (shown.length > 0 && isShown(index - 1)) shown.push('  …');
  }
  return shown;
}

function pairLines(written: string[], real: string[], isExact: boolean): number[][] {
  const lines = real.map(normalise);
  const tests = written.map((line) => lineMatcher(line, isExact));
  const left = [...written.keys()].filter((index) => isExact || !skipsLines(written[index] ?? ''));
  // Lines that nothing could pair with are most of a long output, and would all count as edits.
  const literals = new Set(written.map(normalise));
  const loose = left.flatMap((index) => (hasWildcard(written[index] ?? '') && tests[index]) || []);
  const right = [...lines.keys()].filter((index) => {
    const line = lines[index] ?? '';
    return literals.has(line) || loose.some((test) => test(line));
  });
  const comparator = (a: number, b: number): boolean => tests[a]?.(lines[b] ?? '') === true;
  const pairs: number[][] = [];
  let [a, b] = [0, 0];
  for (const { added, removed, count } of diffArrays(left, right, {
    comparator,
    maxEditLength: MOST_EDITS,
  }) ?? []) {
    if (added) b += count;
    else if (removed) a += count;
    else for (let step = 0; step < count; step++) pairs.push([left[a++] ?? 0, right[b++] ?? 0]);
  }
  return pairs;
}

/** Between two paired lines. Around a wildcard for lines, as many are shown as were before. */
function bridge(written: string[], real: string[]): Change[] {
  const first = written.findIndex(skipsLines);
  if (first === -1) return replace(written, real);
  const last = written.findLastIndex(skipsLines);
  const rest = real.slice(first);
  const tail = rest.slice(Math.max(0, rest.length - (written.length - last - 1)));
  return [
    ...bridge(written.slice(0, first), real.slice(0, first)),
    ...written.slice(first, last + 1).map((line): Change => [skipsLines(line) ? ' ' : '-', line]),
    ...bridge(written.slice(last + 1), tail),
  ];
}

function replace(written: string[], real: string[]): Change[] {
  return [...mark('-', written), ...mark('+', real)];
}

function mark(sign: Change[0], lines: string[]): Change[] {
  return lines.map((line) => [sign, line]);
}
