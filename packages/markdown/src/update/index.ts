// What changes an author's pages: shared by `update`, `adopt` and the preview's Accept.

export { applyEdits, type Edit, editFence, splitLines, type Words } from './edits.js';
export { differs, type Mended, mendPage, type Recorded } from './mend-page.js';
export { replaceFile } from './replace-file.js';
