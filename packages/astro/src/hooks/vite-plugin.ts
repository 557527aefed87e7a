import { PAGE, pageOf, STORE, type VitePlugin } from '../internals/module-ids.js';
import { ENTRY_LIST, listEntries, listRoutes } from '../internals/pages-to-come.js';
import type { SiteHost } from './site-host.js';

export function vitePlugin(host: SiteHost): VitePlugin {
  const filter = { id: PAGE };
  return [
    {
      name: 'astro-bash-exec:pages',
      load: {
        order: 'pre',
        filter,
        handler(id) {
          const path = pageOf(id);
          if (path) host.modules.add(path);
        },
      },
      transform: {
        order: 'post',
        filter,
        async handler(_, id) {
          const path = pageOf(id);
          if (path) await host.confirmSeen(path);
        },
      },
    },
    {
      name: 'astro-bash-exec:slow-pages',
      apply: 'build',
      // No sooner, since a page may read what other plugins and integrations write up to here.
      buildStart: {
        order: 'post',
        sequential: true,
        handler() {
          return host.startSlowPages(listRoutes(this.environment, host.routes, host.root));
        },
      },
      transform: {
        order: 'pre',
        filter: { id: ENTRY_LIST },
        async handler(code, id) {
          if (ENTRY_LIST.test(id)) await host.startSlowPages(listEntries(code, host.root));
        },
      },
    },
    {
      // A throw from a Markdown plugin shows only the first failure, and in a collection it can be swallowed.
      name: 'astro-bash-exec:verdict',
      apply: 'build',
      transform: {
        order: 'pre',
        filter: { id: STORE },
        handler: (code, id) => void (STORE.test(id) && host.confirmStore(code)),
      },
      buildEnd: (error) => (error ? host.close() : host.throwIfFailed()),
    },
  ];
}
