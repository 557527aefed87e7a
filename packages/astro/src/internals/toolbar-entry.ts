import type { VitePlugin } from './module-ids.js';

const ENTRY = 'astro/runtime/client/dev-toolbar/entrypoint.js';
// Without the usual `\0`, because Astro 5 puts the resolved id into the page as it is.
const WRAPPER = 'virtual:astro-bash-exec/toolbar-entry';

/**
 * Astro asks for its toolbar at a fixed address, which Vite ties for good to the first bundle of dependencies. Once
 * a page brings in another one, as `<ClientRouter />` does, that address answers 504 and the toolbar is gone until a
 * restart. An import is resolved again for each bundle, so the address gets a module that only imports the toolbar.
 */
export const KEEP_TOOLBAR: VitePlugin = {
  name: 'astro-bash-exec:keep-toolbar',
  enforce: 'pre',
  resolveId: (id, importer) =>
    id === WRAPPER || (id === ENTRY && importer !== WRAPPER) ? WRAPPER : undefined,
  load: (id) => (id === WRAPPER ? `import ${JSON.stringify(ENTRY)};` : undefined),
};
