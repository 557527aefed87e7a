import type { AstroIntegration } from 'astro';
import type { Options } from '#core';
import { Bridge } from './bridge.js';
import { freshModulesPlugin } from './dev/fresh-modules.js';
import { register } from './register.js';
import { addStyles } from './styles.js';
import { vitePlugin } from './vite-plugin.js';

export type { BlockReport, Options, PageReport } from '#core';

/**
 * Run the `bash exec` blocks of every Markdown and MDX page, show their real output and exit codes,
 * and fail the build when one does not exit as expected.
 *
 * @example integrations: [mdx(), bashExec()]
 */
export default function bashExec(options: Options = {}): AstroIntegration {
  let bridge: Bridge | undefined;
  const integration: AstroIntegration = {
    name: 'astro-bash-exec',
    hooks: {
      'astro:config:setup': async ({ command, config, injectScript, logger, updateConfig }) => {
        if (command === 'preview') return;
        if (config.integrations.filter(({ name }) => name === integration.name).length > 1) {
          throw new Error(
            'astro-bash-exec is in `integrations` twice. Keep one `bashExec()`, with all the options.',
          );
        }
        bridge = await Bridge.create({ options, command, config, logger });
        register(config, bridge, 'setup');
        updateConfig({ vite: { plugins: [vitePlugin(bridge)] } });
        if (command === 'dev') updateConfig({ vite: { plugins: [freshModulesPlugin(bridge)] } });
        if (options?.styles !== false) addStyles({ command, config, injectScript, updateConfig }, bridge);
      },
      'astro:config:done': async ({ config }) => {
        if (!bridge) return;
        // Again, because a later integration may have swapped the processor.
        register(config, bridge, 'done');
        await bridge.start(config);
      },
      'astro:server:setup': ({ server, refreshContent }) => bridge?.attach({ server, refreshContent }),
      'astro:server:done': () => bridge?.close(),
      'astro:build:done': () => bridge?.finish(),
    },
  };
  // The command line finds the site's options here.
  return Object.assign(integration, { [Symbol.for('astro-bash-exec.options')]: options });
}
