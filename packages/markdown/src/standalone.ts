import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { HostSettings, Options, Runner } from '#core';
import { checkAndFollow, describeStaleBundler } from './bundlers/staleness.js';
import { getIntegrationHost, type Host } from './host.js';
import { readPage } from './read-lazily.js';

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

/** A host with a runner of its own. */
export function createHost(
  options: Options,
  hasOptions: boolean,
  integration?: Host,
  site?: HostSettings,
): Host {
  const base = site?.root ?? integration?.root ?? process.cwd();
  let hasLookedForBundler = false;
  const troubles: string[] = [];
  let loading: Promise<Runner> | undefined;
  const loadRunner = (): Promise<Runner> => {
    loading ??= import('#core').then(
      ({ Runner }) =>
        new Runner(options, {
          ...site,
          root: base,
          readPage,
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
    options,
    languageOf: (path) => integration?.languageOf?.(path),
    highlighter: { ...integration?.highlighter, ...(options.ansi !== undefined && { ansi: options.ansi }) },
    async check(page) {
      await integration?.pass(page.path);
      const runner = await loadRunner();
      const outcome = await checkAndFollow(runner, page);
      await runner.flush();
      if (!hasLookedForBundler && outcome.blocks.length > 0) {
        hasLookedForBundler = true;
        const warning = describeStaleBundler(Object.keys(createRequire(import.meta.url).cache));
        // These loaders drop a file's messages.
        if (warning) console.warn(`astro-bash-exec: ${outcome.name}: ${warning}`);
      }
      const { line = 1, column = 1 } = outcome.blocks[0]?.block ?? {};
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
