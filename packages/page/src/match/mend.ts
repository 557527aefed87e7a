import { type Change, diffInOrder } from './diff.js';
import { hasWildcard, lineMatcher, normalise, skipsLines, WILDCARD } from './wildcards.js';

const WORD = /\.\.\.|\p{L}+|\d+|\s+|./gu;
// Each line with a wildcard is held against this many new ones.
const MOST_TRIED = 50;

/** Where a line with a wildcard has changed elsewhere, give the wildcard to the line that takes its place. */
export function keepWildcards(changes: Change[]): Change[] {
  const result = [...changes];
  const free = [...changes.keys()].filter((index) => changes[index]?.[0] === '+');
  for (const [at, [sign, written]] of changes.entries()) {
    if (sign !== '-' || !hasWildcard(written) || skipsLines(written)) continue;
    const near = Math.max(0, free.findIndex((index) => index > at) - 2);
    const [best] = free
      .slice(near, near + MOST_TRIED)
      .map((index) => ({ index, ...mendLine(normalise(written), normalise(changes[index]?.[1] ?? '')) }))
      .filter(({ likeness }) => likeness >= 0.5)
      .sort((a, b) => b.likeness - a.likeness);
    if (!best) continue;
    result[best.index] = ['+', best.line];
    free.splice(free.indexOf(best.index), 1);
  }
  return result;
}

/** `likeness` is the share of the written words that are still there. */
function mendLine(written: string, real: string): { line: string; likeness: number } {
  const pieces = written.split(WILDCARD);
  // A wildcard may stand in the middle of a word, so the ends that still fit are taken off first.
  const head = real.startsWith(pieces[0] ?? '') ? (pieces[0] ?? '') : '';
  const tail = real.slice(head.length).endsWith(pieces.at(-1) ?? '') ? (pieces.at(-1) ?? '') : '';
  const wordsOf = (line: string): string[] =>
    // Blanks are not compared at the end of a line, which each word is taken for here.
    (line.slice(head.length, line.length - tail.length).match(WORD) ?? []).map((word) =>
      word.replaceAll(' ', '\0'),
    );
  const changes = diffInOrder(wordsOf(written), wordsOf(real), false);
  const join = (signs: string): string =>
    head +
    changes.map(([sign, word]) => (signs.includes(sign) ? word.replaceAll('\0', ' ') : '')).join('') +
    tail;
  const count = (line: string): number => line.replaceAll(WILDCARD, '').match(/\p{L}+|\d+/gu)?.length ?? 0;
  const line = join(' +');
  const isSound = line.split(WILDCARD).length === pieces.length && lineMatcher(line, false)(real);
  return { line, likeness: isSound ? count(join(' ')) / Math.max(1, count(written)) : 0 };
}
