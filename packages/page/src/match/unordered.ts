import type { Change } from './diff.js';
import { hasWildcard, lineMatcher, normalise, skipsLines } from './wildcards.js';

/** Each written line needs a real one of its own. What is new takes the place of what has gone, or else comes last. */
export function diffInAnyOrder(written: string[], real: string[], isExact: boolean): Change[] {
  const lines = real.map(normalise);
  const isLoose = (line: string): boolean => !isExact && hasWildcard(line);
  const isSkip = (line: string): boolean => !isExact && skipsLines(line);
  /** For each real line, the written one that stands for it. */
  const partners = new Map<number, number>();

  const places = new Map<string, number[]>();
  for (const [index, line] of lines.entries()) places.get(line)?.push(index) ?? places.set(line, [index]);
  for (const [index, line] of written.entries()) {
    const place = isLoose(line) ? undefined : places.get(normalise(line))?.pop();
    if (place !== undefined) partners.set(place, index);
  }

  const left = [...lines.keys()].filter((place) => !partners.has(place));
  const choices = new Map<number, number[]>();
  // A line with a wildcard may have to give up its place to one that fits nowhere else.
  const seat = (index: number, tried: Set<number>): boolean => {
    const own = choices.get(index) ?? [];
    const place =
      own.find((candidate) => !partners.has(candidate)) ??
      own.find(
        (candidate) => !tried.has(candidate) && seat(partners.get(candidate) ?? -1, tried.add(candidate)),
      );
    if (place !== undefined) partners.set(place, index);
    return place !== undefined;
  };
  for (const [index, line] of written.entries()) {
    if (!isLoose(line) || isSkip(line)) continue;
    const test = lineMatcher(line, false);
    choices.set(
      index,
      left.filter((place) => test(lines[place] ?? '')),
    );
    seat(index, new Set());
  }

  const seated = new Set(partners.values());
  const changes = written.map((line, index): Change => [seated.has(index) || isSkip(line) ? ' ' : '-', line]);
  const gone = changes.filter(([sign]) => sign === '-').length;
  const added = real
    .filter((_, place) => !partners.has(place))
    // Beside a wildcard for lines, as many are shown as were before.
    .slice(0, written.some(isSkip) ? gone : undefined)
    .map((line): Change => ['+', line]);
  const at = gone > 0 ? changes.findLastIndex(([sign]) => sign === '-') + 1 : changes.length;
  return [...changes.slice(0, at), ...added, ...changes.slice(at)];
}
