import { expandTabs } from '../text/width.js';

export const WILDCARD = '...';

/** A line as it is compared. */
export function normalise(line: string): string {
  return expandTabs(line).trimEnd();
}

/** Where the lines start and end once the blank ones around them are left out. */
export function filledRange(lines: string[]): [from: number, to: number] {
  const isFilled = (line: string): boolean => line.trim() !== '';
  return [Math.max(0, lines.findIndex(isFilled)), lines.findLastIndex(isFilled) + 1];
}

export function skipsLines(line: string): boolean {
  return line.trim() === WILDCARD;
}

export function hasWildcard(line: string): boolean {
  return line.includes(WILDCARD);
}

/** A test of normalised lines against one that is written. */
export function lineMatcher(written: string, isExact: boolean): (real: string) => boolean {
  const line = normalise(written);
  if (isExact || !hasWildcard(line)) return (real) => real === line;
  const pieces = line.split(WILDCARD);
  const test = (real: string): boolean =>
    fits(pieces, real.length, (piece, at) => real.startsWith(piece, at));
  // In `name: ...` the text may be empty, and the space before it is then gone too.
  return (real) => test(real) || (line.endsWith(` ${WILDCARD}`) && test(`${real} `));
}

export function agreesInOrder(written: string[], real: string[], isExact: boolean): boolean {
  const lines = real.map(normalise);
  const pieces: ((real: string) => boolean)[][] = [[]];
  for (const line of written) {
    if (!isExact && skipsLines(line)) pieces.push([]);
    else pieces.at(-1)?.push(lineMatcher(line, isExact));
  }

  return fits(pieces, lines.length, (piece, at) =>
    piece.every((test, offset) => test(lines[at + offset] ?? '')),
  );
}

/** Whether pieces with a wildcard between each two cover `length` items. The first place for each will do, so nothing is tried twice. */
function fits<Piece extends { length: number }>(
  pieces: Piece[],
  length: number,
  isAt: (piece: Piece, at: number) => boolean,
): boolean {
  const [first, last] = [pieces[0] as Piece, pieces.at(-1) as Piece];
  if (pieces.length === 1) return first.length === length && isAt(first, 0);
  const end = length - last.length;
  let at = first.length;
  if (at > end || !isAt(first, 0) || !isAt(last, end)) return false;
  for (const piece of pieces.slice(1, -1)) {
    while (at + piece.length <= end && !isAt(piece, at)) at++;
    at += piece.length;
    if (at > end) return false;
  }
  return true;
}
