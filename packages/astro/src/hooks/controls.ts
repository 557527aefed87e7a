import type { HookParameters } from 'astro';
import { BROWSER_FILES, browserModule } from '../internals/browser-modules.js';
import type { VitePlugin } from '../internals/module-ids.js';
import { KEEP_TOOLBAR } from '../internals/toolbar-entry.js';

const ICON =
  '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24" fill="none" stroke="currentColor" stroke-width="2" stroke-linecap="round" stroke-linejoin="round" aria-hidden="true"><rect x="2" y="4" width="20" height="16" rx="2"/><path d="m7 9 3 3-3 3m6 0h4"/></svg>';

/** A linked copy of this package lies outside what Vite serves. Setting the option would replace its default. */
const SERVE_FILES: VitePlugin = {
  name: 'astro-bash-exec:serve-controls',
  configResolved: ({ server }) => void server.fs.allow.push(...BROWSER_FILES),
};

/** The browser's side of the preview: the status and the cards' controls, and the toolbar app. */
export function addControls(hook: HookParameters<'astro:config:setup'>): void {
  hook.updateConfig({ vite: { plugins: [SERVE_FILES, KEEP_TOOLBAR] } });
  hook.injectScript('page', `import ${JSON.stringify(browserModule('page'))};`);
  hook.addDevToolbarApp({
    id: 'astro-bash-exec',
    name: 'Bash exec',
    icon: ICON,
    entrypoint: browserModule('toolbar'),
  });
}
