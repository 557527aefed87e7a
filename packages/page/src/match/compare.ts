import type { BlockOptions } from '../options/schema.js';
import { type Change, diffInOrder } from './diff.js';
import { diffInAnyOrder } from './unordered.js';
import { agreesInOrder } from './wildcards.js';

export type Match = BlockOptions['match'];

export function isExact(match: Match): boolean {
  return typeof match === 'string' && match.includes('exact');
}

function isUnordered(match: Match): boolean {
  return typeof match === 'string' && match.includes('unordered');
}

export function withExact(match: Match): Match {
  return isUnordered(match) ? 'exact,unordered' : 'exact';
}

export function agrees(written: string[], real: string[], match?: Match): boolean {
  return isUnordered(match)
    ? diffInAnyOrder(written, real, isExact(match)).every(([sign]) => sign === ' ')
    : agreesInOrder(written, real, isExact(match));
}

/** The changes that make written lines agree with real ones. Wildcards that still hold stay. */
export function diffLines(written: string[], real: string[], match?: Match): Change[] {
  return (isUnordered(match) ? diffInAnyOrder : diffInOrder)(written, real, isExact(match));
}
