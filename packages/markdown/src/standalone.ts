import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Options, Runner } from '#core';
import { getIntegrationHost, type Host } from './host.js';

/** The host for a plugin that a user added. Inside Astro and with no options, that is the integration. */
export function chooseHost(options: Options | null | undefined): (inAstro: boolean) => Host {
  const hasOptions = Object.keys(options ?? {}).length > 0;
  const hosts = new Map<Host | undefined, Host>();
  return (inAstro) => {
    const integration = inAstro ? getIntegrationHost() : undefined;
    if (integration && !hasOptions) return integration;
    const host = hosts.get(integration) ?? createHost(options ?? {}, hasOptions, integration);
    hosts.set(integration, host);
    return host;
  };
}

function createHost(options: Options, hasOptions: boolean, integration: Host | undefined): Host {
  const base = integration?.root ?? process.cwd();
  const troubles: string[] = [];
  let loading: Promise<Runner> | undefined;
  const loadRunner = (): Promise<Runner> => {
    loading ??= import('#core').then(
      ({ Runner }) =>
        new Runner(options, {
          root: base,
          mode: 'live',
          listener: (event) => event.type === 'warning' && troubles.push(event.message),
        }),
    );
    return loading;
  };

  return {
    get root() {
      return resolve(base, options.root instanceof URL ? fileURLToPath(options.root) : (options.root ?? ''));
    },
    reports: false,
    highlighter: { ...integration?.highlighter, ...(options.ansi !== undefined && { ansi: options.ansi }) },
    async check(page) {
      await integration?.pass(page.path);
      const runner = await loadRunner();
      const outcome = await runner.check(page);
      await runner.flush();
      const { line = 1, column = 1 } = page.fences[0] ?? {};
      outcome.warnings.push(
        ...troubles.splice(0).map((message) => ({ line, column, message, rule: 'cache' })),
      );
      return outcome;
    },
    async pass(path) {
      await integration?.pass(path);
      // A mistake in the options should not wait for the first block.
      if (hasOptions) await loadRunner();
    },
  };
}
