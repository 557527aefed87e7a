import { existsSync, readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import type { HookParameters } from 'astro';
import { PAGE, pageOf, type VitePlugin } from '../internals/module-ids.js';
import type { SiteHost } from './site-host.js';

const STYLESHEET = fileURLToPath(new URL('../../../markdown/styles.css', import.meta.url));
const IMPORT = `import ${JSON.stringify(STYLESHEET)};`;

/** A linked copy of this package lies outside what Vite serves. Setting the option would replace its default. */
const SERVE_STYLESHEET: VitePlugin = {
  name: 'astro-bash-exec:serve-stylesheet',
  configResolved: ({ server }) => void server.fs.allow.push(STYLESHEET),
};

type Hook = Pick<
  HookParameters<'astro:config:setup'>,
  'command' | 'config' | 'injectScript' | 'updateConfig'
>;

export function addStyles({ command, config, injectScript, updateConfig }: Hook, host: SiteHost): void {
  if (command === 'dev') updateConfig({ vite: { plugins: [SERVE_STYLESHEET] } });
  // A collection's entries may be only HTML, which cannot import anything.
  const names = existsSync(config.srcDir) ? readdirSync(config.srcDir) : [];
  if (command === 'dev' || names.some((name) => /^content(?:\.config\.|$)/.test(name))) {
    injectScript('page-ssr', IMPORT);
    return;
  }
  // Elsewhere each page with cards imports the stylesheet itself. Astro makes a source map for every page that
  // it injects a script into, which on a site of many Markdown pages costs more than all our other work.
  const plugin: VitePlugin = {
    name: 'astro-bash-exec:styles',
    transform: {
      order: 'post',
      filter: { id: PAGE },
      handler: (code, id) =>
        host.checked.has(pageOf(id) ?? '') ? { code: `${code}\n${IMPORT}`, map: null } : undefined,
    },
  };
  updateConfig({ vite: { plugins: [plugin] } });
}
