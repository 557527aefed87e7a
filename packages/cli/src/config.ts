import { existsSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { astroSettings, type HostSettings, OptionsError, readText, validateSiteOptions } from '#core';
import { loadDocusaurusConfig } from './docusaurus-config.js';
import { importConfig } from './import-config.js';

const SITE_CONFIGS = ['astro', 'docusaurus'].flatMap((host) =>
  ['mjs', 'js', 'ts', 'mts', 'cjs', 'cts'].map((extension) => `${host}.config.${extension}`),
);
const OWN_CONFIGS = ['mjs', 'js', 'ts', 'mts'].map((extension) => `bash-exec.config.${extension}`);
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
  /** Where to look for pages, if not in the source folder. */
  pagesFolder?: string;
  /** The file that the options come from, as it is shown. */
  file?: string;
  warning?: string;
}

/** @param file From `--config`. */
export async function loadConfig(file: string | undefined): Promise<Config> {
  if (file !== undefined && !existsSync(file))
    throw new OptionsError(`--config names ${file}, which does not exist.`);
  const isSiteConfig = file !== undefined && SITE_CONFIGS.includes(basename(file));
  const path = isSiteConfig ? resolve(file) : findUpwards(SITE_CONFIGS, process.cwd());
  const load = basename(path ?? '').startsWith('astro') ? loadAstroConfig : loadDocusaurusConfig;
  const site: Config | undefined = path === undefined ? undefined : await load(path);
  const own =
    file === undefined ? findUpwards(OWN_CONFIGS, process.cwd()) : isSiteConfig ? undefined : resolve(file);
  const show = (absolute: string): string => relative(process.cwd(), absolute);
  if (site && path && (own === undefined || (file === undefined && !site.warning))) {
    const isIgnored = own !== undefined && !readText(path)?.includes('bash-exec.config');
    const warning = isIgnored
      ? `${show(own)} is not used, because ${show(path)} has the plugin's options. Import it there, or pass --config.`
      : site.warning;
    return { ...site, warning, file: site.warning ? undefined : show(path) };
  }
  if (own === undefined) return { options: {}, host: { root: process.cwd() } };

  const options = await importConfig(own);
  if (options === undefined)
    throw new OptionsError(`${file ?? show(own)} has no default export. Write \`export default { … }\`.`);
  validateSiteOptions(options);
  const host = site?.host ?? { root: file === undefined ? dirname(own) : process.cwd() };
  return { options: options as object, host, pagesFolder: site?.pagesFolder, file: show(own) };
}

/** Text that changes when a file does from which the options may come. */
export function readConfigs(file: string | undefined): string {
  const paths = [file, ...[SITE_CONFIGS, OWN_CONFIGS].map((names) => findUpwards(names, process.cwd()))];
  return JSON.stringify(paths.map((path) => path && [path, readText(path)]));
}

/** Not out of the package or the repository. */
function findUpwards(names: string[], folder: string): string | undefined {
  const found = names.map((name) => join(folder, name)).find((path) => existsSync(path));
  const isTop =
    dirname(folder) === folder || ['package.json', '.git'].some((name) => existsSync(join(folder, name)));
  return found ?? (isTop ? undefined : findUpwards(names, dirname(folder)));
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
