// Loaded by every site that has the integration, so nothing here may import `#core` until a block is found.
import type { Page } from '#core';

export { mayHaveCandidates } from './candidates.js';
export { type Highlighter, type Host, setIntegrationHost } from './host.js';
export { findFrontmatter, outlineFences } from './outline.js';
export { createRemarkTransformer } from './remark-transformer.js';
export { createSatteriPlugin } from './satteri-plugin.js';

export async function readPage(path: string, text: string): Promise<Page> {
  return (await import('./read-page.js')).readPage(path, text);
}
