import { createRequire } from 'node:module';
import { basename, dirname } from 'node:path';
import { docusaurusSettings, type HostSettings } from '#core';
import type { Config } from './config.js';
import { importConfig } from './import-config.js';

const MARK = Symbol.for('astro-bash-exec.docusaurus');

export async function loadDocusaurusConfig(path: string): Promise<Config> {
  const config = (await importConfig(path, async () => {
    // With Docusaurus's own loader, which reads TypeScript and mixes `import` with `require`.
    const require = createRequire(createRequire(path).resolve('@docusaurus/core/package.json'));
    const loaded = await require('@docusaurus/utils').loadFreshModule(path);
    return { default: typeof loaded === 'function' ? loaded() : loaded };
  })) as { plugins?: unknown[]; markdown?: { format?: HostSettings['pageFormat'] } } | undefined;
  const isOurs = (plugin: unknown): boolean =>
    typeof plugin === 'function'
      ? MARK in plugin
      : /astro-bash-exec\/(?:packages\/)?docusaurus/.test(String(plugin));
  const entry = config?.plugins?.map((plugin) => [plugin].flat()).find(([plugin]) => isOurs(plugin));
  const { id: _, ...options } = (entry?.[1] ?? {}) as { id?: string };
  const warning = `${basename(path)} has no astro-bash-exec/docusaurus in \`plugins\`, so the default options are used. Add it there, or pass --config.`;
  return {
    options,
    host: docusaurusSettings(dirname(path), config?.markdown?.format),
    pagesFolder: dirname(path),
    ...(!entry && { warning }),
  };
}
