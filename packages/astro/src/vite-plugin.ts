import type { AstroConfig } from 'astro';
import type { Bridge } from './bridge.js';

export type VitePlugin = NonNullable<AstroConfig['vite']['plugins']>[number];

// Without a query: `?raw` and the like are not rendered.
export const PAGE = /\.(?:mdx?|markdown|mdown|mkdn?|mdwn)$/;

export function vitePlugin(bridge: Bridge): VitePlugin {
  const filter = { id: PAGE };
  return [
    {
      name: 'astro-bash-exec:pages',
      load: {
        order: 'pre',
        filter,
        handler(id) {
          if (PAGE.test(id)) bridge.modules.add(id);
        },
      },
      transform: {
        order: 'post',
        filter,
        async handler(_, id) {
          if (PAGE.test(id)) await bridge.confirmSeen(id);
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
