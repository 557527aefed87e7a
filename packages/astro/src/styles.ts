import { existsSync, readdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { HookParameters } from 'astro';
import type { Bridge } from './bridge.js';
import { PAGE, type VitePlugin } from './vite-plugin.js';

const MODULE = 'virtual:astro-bash-exec/styles';
const RESOLVED = `\0${MODULE}`;
const IMPORT = `import ${JSON.stringify(fileURLToPath(new URL('../../markdown/styles.css', import.meta.url)))};`;

type Hook = Pick<
  HookParameters<'astro:config:setup'>,
  'command' | 'config' | 'injectScript' | 'updateConfig'
>;

/**
 * A page that Vite compiles imports the stylesheet itself if it has cards. One from Astro's store is only HTML,
 * so if there is any, every page gets the stylesheet. That way a site with no blocks pays nothing.
 */
export function addStyles({ command, config, injectScript, updateConfig }: Hook, bridge: Bridge): void {
  // In dev, a first block can be written at any time.
  const isSiteWide = (): boolean => command === 'dev' || bridge.hasStoredPages();
  const plugin: VitePlugin = {
    name: 'astro-bash-exec:styles',
    resolveId: {
      filter: { id: /^virtual:astro-bash-exec/ },
      handler: (id) => (id === MODULE ? RESOLVED : undefined),
    },
    load: {
      filter: { id: /virtual:astro-bash-exec/ },
      handler: (id) => (id !== RESOLVED ? undefined : isSiteWide() ? IMPORT : ''),
    },
    transform: {
      order: 'post',
      filter: { id: PAGE },
      handler: (code, id) =>
        bridge.checked.has(resolve(id)) && !isSiteWide()
          ? { code: `${code}\n${IMPORT}`, map: null }
          : undefined,
    },
  };
  updateConfig({ vite: { plugins: [plugin] } });
  // Astro makes a source map for each page that it injects a script into, which takes longer than a cached page does.
  const names = existsSync(config.srcDir) ? readdirSync(config.srcDir) : [];
  const mayHaveCollections = names.some((name) => /^content(?:\.config\.|$)/.test(name));
  if (command === 'dev' || mayHaveCollections) injectScript('page-ssr', `import '${MODULE}';`);
}
