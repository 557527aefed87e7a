export { type Change, diffLines, showChanges } from './diff.js';
export { listPassages, type Passage } from './passages.js';
export { agrees } from './wildcards.js';
