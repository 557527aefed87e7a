import { resolve } from 'node:path';
import type { AstroConfig } from 'astro';

export type VitePlugin = NonNullable<AstroConfig['vite']['plugins']>[number];

// With any other query, such as `?raw`, the file is not rendered.
export const PAGE = /^([^?]*\.(?:mdx?|markdown|mdown|mkdn?|mdwn))(?:\?astroMarkdownContentEntry)?$/;

/** The module that holds Astro's content store. */
export const STORE = /^\0astro:data-layer-content$/;

/** The file that a module renders, if it is a page. Older Vite ignores `filter`, so each hook asks again. */
export function pageOf(id: string): string | undefined {
  const path = PAGE.exec(id)?.[1];
  return path && resolve(path);
}
