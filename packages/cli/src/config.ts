import { existsSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { astroSettings, type HostSettings, OptionsError, validateSiteOptions } from '#core';
import { importConfig } from './import-config.js';

const ASTRO_CONFIGS = ['mjs', 'js', 'ts', 'mts', 'cjs', 'cts'].map(
  (extension) => `astro.config.${extension}`,
);
const OPTIONS = Symbol.for('astro-bash-exec.options');

type Folder = string | URL | undefined;

interface AstroUserConfig {
  root?: Folder;
  srcDir?: Folder;
  publicDir?: Folder;
  outDir?: Folder;
  cacheDir?: Folder;
  integrations?: unknown[];
}

export interface Config {
  options: object;
  host: HostSettings;
  warning?: string;
}

/** @param file From `--config`. */
export async function loadConfig(file: string | undefined): Promise<Config> {
  if (file !== undefined && !existsSync(file))
    throw new OptionsError(`--config names ${file}, which does not exist.`);
  const isAstroConfig = file !== undefined && ASTRO_CONFIGS.includes(basename(file));
  const astroPath = isAstroConfig ? resolve(file) : findAstroConfig(process.cwd());
  const site = astroPath ? await loadAstroConfig(astroPath) : { options: {}, host: { root: process.cwd() } };
  if (file === undefined || isAstroConfig) return site;

  const options = await importConfig(resolve(file));
  if (options === undefined)
    throw new OptionsError(`${file} has no default export. Write \`export default { … }\`.`);
  validateSiteOptions(options);
  return { options: options as object, host: site.host };
}

/** Looks upwards, but not out of the package or the repository. */
function findAstroConfig(folder: string): string | undefined {
  const found = ASTRO_CONFIGS.map((name) => join(folder, name)).find((path) => existsSync(path));
  const isTop =
    dirname(folder) === folder || ['package.json', '.git'].some((name) => existsSync(join(folder, name)));
  return found ?? (isTop ? undefined : findAstroConfig(dirname(folder)));
}

async function loadAstroConfig(path: string): Promise<Config> {
  const config = ((await importConfig(path)) ?? {}) as AstroUserConfig;
  const toPath = (base: string, folder: string | URL): string =>
    folder instanceof URL ? fileURLToPath(folder) : resolve(base, folder);
  const root = toPath(dirname(path), config.root ?? '.');
  const host = astroSettings({
    root,
    srcDir: toPath(root, config.srcDir ?? 'src'),
    publicDir: toPath(root, config.publicDir ?? 'public'),
    outDir: toPath(root, config.outDir ?? 'dist'),
    cacheDir: toPath(root, config.cacheDir ?? 'node_modules/.astro'),
  });
  const integrations = (config.integrations ?? []).flat(Infinity) as ({ [OPTIONS]?: object } | null)[];
  const options = integrations.find((integration) => integration?.[OPTIONS])?.[OPTIONS];
  if (options) return { options, host };
  const warning = `${basename(path)} has no bashExec() in \`integrations\`, so the default options are used. Add it there, or pass --config.`;
  return { options: {}, host, warning };
}
