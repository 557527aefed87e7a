export { agrees, diffLines, isExact, type Match, withExact } from './compare.js';
export { type Change, showChanges } from './diff.js';
export { keepWildcards } from './mend.js';
export { filledRange, hasWildcard, normalise } from './wildcards.js';
