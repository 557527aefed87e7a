// Loaded by every site that has the integration, so nothing here may import `#core` until a block is found.

export { mayHaveCandidates } from './candidates.js';
export { type FenceLine, readFenceLine } from './fence-line.js';
export { createSatteriFinisher } from './finish/plugins.js';
export { findFrontmatter } from './frontmatter.js';
export { type Highlighter, type Host, setIntegrationHost } from './host.js';
export { outlineFences } from './outline.js';
export { readPage } from './read-lazily.js';
export { createRemarkTransformer } from './remark-transformer.js';
export { createSatteriPlugin } from './satteri-plugin.js';
export { createHost } from './standalone.js';
