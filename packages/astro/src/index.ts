import type { AstroIntegration } from 'astro';
import type { Options } from '#core';
import { addControls } from './hooks/controls.js';
import { SiteHost } from './hooks/site-host.js';
import { addStyles } from './hooks/styles.js';
import { vitePlugin } from './hooks/vite-plugin.js';
import { freshModulesPlugin } from './internals/fresh-modules.js';
import { register } from './internals/processor.js';

export type { BlockReport, Options, PageReport, WrittenPageOptions as PageOptions } from '#core';

/**
 * Run the `bash exec` blocks of every Markdown and MDX page, show their real output and exit codes,
 * and fail the build when one does not exit as expected.
 *
 * @example integrations: [mdx(), bashExec()]
 */
export default function bashExec(options: Options = {}): AstroIntegration {
  let host: SiteHost | undefined;
  const integration: AstroIntegration = {
    name: 'astro-bash-exec',
    hooks: {
      'astro:config:setup': async (hook) => {
        const { command, config, injectScript, logger, updateConfig } = hook;
        if (command === 'preview') return;
        if (config.integrations.filter(({ name }) => name === integration.name).length > 1) {
          throw new Error(
            'astro-bash-exec is in `integrations` twice. Keep one `bashExec()`, with all the options.',
          );
        }
        host = await SiteHost.create({ options, command, config, logger, routes: [] });
        register(config, host, 'setup');
        updateConfig({ vite: { plugins: [vitePlugin(host)] } });
        if (command === 'dev') {
          updateConfig({ vite: { plugins: [freshModulesPlugin(host.checked)] } });
          addControls(hook);
        }
        if (options?.styles !== false) addStyles({ command, config, injectScript, updateConfig }, host);
      },
      'astro:routes:resolved': ({ routes }) => host?.noteRoutes(routes),
      'astro:config:done': async ({ config }) => {
        if (!host) return;
        // Again, because a later integration may have swapped the processor.
        register(config, host, 'done');
        await host.start(config);
      },
      'astro:server:setup': ({ server, refreshContent }) => host?.attach({ server, refreshContent }),
      'astro:server:done': () => host?.close(),
      'astro:build:done': () => host?.finish(),
    },
  };
  // The command line finds the site's options here.
  return Object.assign(integration, { [Symbol.for('astro-bash-exec.options')]: options });
}
