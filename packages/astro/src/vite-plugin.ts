import { resolve } from 'node:path';
import type { AstroConfig } from 'astro';
import type { Bridge } from './bridge.js';

export type VitePlugin = NonNullable<AstroConfig['vite']['plugins']>[number];

// With any other query, such as `?raw`, the file is not rendered.
export const PAGE = /^([^?]*\.(?:mdx?|markdown|mdown|mkdn?|mdwn))(?:\?astroMarkdownContentEntry)?$/;

/** The file that a module renders, if it is a page. Older Vite ignores `filter`, so each hook asks again. */
export function pageOf(id: string): string | undefined {
  const path = PAGE.exec(id)?.[1];
  return path && resolve(path);
}

export function vitePlugin(bridge: Bridge): VitePlugin {
  const filter = { id: PAGE };
  return [
    {
      name: 'astro-bash-exec:pages',
      load: {
        order: 'pre',
        filter,
        handler(id) {
          const path = pageOf(id);
          if (path) bridge.modules.add(path);
        },
      },
      transform: {
        order: 'post',
        filter,
        async handler(_, id) {
          const path = pageOf(id);
          if (path) await bridge.confirmSeen(path);
        },
      },
    },
    {
      // A throw from a Markdown plugin shows only the first failure, and in a collection it can be swallowed.
      name: 'astro-bash-exec:verdict',
      apply: 'build',
      buildEnd: (error) => (error ? bridge.close() : bridge.throwIfFailed()),
    },
  ];
}
