import { existsSync, realpathSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { isAbsolute, join, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ancestorsOf, readJson } from './files.js';
import type { SiteOptions } from './options/schema.js';
import { OptionsError, parseCacheMode } from './options/validate.js';

/** What the program that hosts the plugin knows about the site. */
export interface HostSettings {
  /** The root, unless the options name one. */
  root: string;
  /** Where the pages are. Without it, every Markdown file is a page. */
  sourceFolder?: string;
  /** Files that the site serves as they are. */
  publicFolder?: string;
  /** Folders that the build writes. */
  outputFolders?: string[];
  /** Docusaurus's `markdown.format`. Other hosts go by a file's name. */
  pageFormat?: 'md' | 'mdx' | 'detect';
  /** `astro build --force`. */
  force?: boolean;
  /** From the command line. Outranks `BASH_EXEC_CACHE`. */
  cache?: SiteOptions['cache'];
}

/** The same for the build and for the command line, or they would not share the cache. */
export function astroSettings(folders: {
  root: string;
  srcDir: string;
  publicDir: string;
  outDir: string;
  cacheDir: string;
}): HostSettings {
  const adapterFolders = ['.vercel', '.netlify', '.wrangler'].map((name) => join(folders.root, name));
  return {
    root: folders.root,
    sourceFolder: folders.srcDir,
    publicFolder: folders.publicDir,
    outputFolders: [folders.outDir, folders.cacheDir, join(folders.root, '.astro'), ...adapterFolders],
  };
}

export function docusaurusSettings(
  root: string,
  pageFormat: HostSettings['pageFormat'] = 'mdx',
  outDir = join(root, 'build'),
): HostSettings {
  return {
    root,
    pageFormat,
    sourceFolder: join(root, 'src'),
    publicFolder: join(root, 'static'),
    outputFolders: [outDir, ...['build', '.docusaurus'].map((name) => join(root, name))],
  };
}

/** The site's options, with every path absolute and every override applied. */
export interface Project {
  options: SiteOptions;
  /** With links resolved. */
  root: string;
  /** As the host gave it. */
  givenRoot: string;
  /** The git repository around the project, or else its workspace, or else the project itself. */
  repository: string;
  /** The top folder of the npm, pnpm or Yarn workspace that the root lies in. */
  workspace: string | undefined;
  sourceFolder: string | undefined;
  publicFolder: string | undefined;
  pageFormat: HostSettings['pageFormat'];
  /** What we and the build write, which no page depends on. */
  generatedFolders: string[];
  cache: NonNullable<SiteOptions['cache']>;
  cacheFolder: string;
  /** For notes that only make sense on this machine. */
  stateFolder: string;
  concurrency: number;
  /** Inside a container: the variables that its image sets. */
  imageVariables?: Record<string, string>;
}

export function resolveProject(options: SiteOptions, host: HostSettings): Project {
  const givenRoot = resolve(
    host.root,
    options.root instanceof URL ? fileURLToPath(options.root) : (options.root ?? ''),
  );
  if (!existsSync(givenRoot))
    throw new OptionsError(`\`root\` is ${givenRoot}, which does not exist. Name a folder.`);
  const root = realpathSync.native(givenRoot);
  const stateFolder = join(root, 'node_modules/.cache/astro-bash-exec');
  const cacheFolder = options.cacheDir ? resolve(root, options.cacheDir) : join(stateFolder, 'results');
  const variable = process.env.BASH_EXEC_CACHE;
  const override = host.cache ?? (variable ? parseCacheMode(variable, 'BASH_EXEC_CACHE') : undefined);
  const cache = override ?? options.cache ?? true;
  const workspace = findWorkspace(root);
  const generated = [cacheFolder, stateFolder, ...(host.outputFolders ?? [])].map(realPath);
  return {
    options,
    root,
    givenRoot,
    repository: ancestorsOf(root).find((folder) => existsSync(join(folder, '.git'))) ?? workspace ?? root,
    workspace,
    sourceFolder: host.sourceFolder && realPath(host.sourceFolder),
    publicFolder: host.publicFolder && realPath(host.publicFolder),
    pageFormat: host.pageFormat,
    generatedFolders: generated.filter((folder) => !isInside(root, folder)),
    // A host that sets `frozen` in its environment has no tools to refresh with.
    cache: host.force && override !== 'frozen' ? 'refresh' : cache,
    cacheFolder,
    stateFolder,
    concurrency: options.concurrency ?? Math.max(4, availableParallelism()),
  };
}

function findWorkspace(root: string): string | undefined {
  return ancestorsOf(root).find(
    (folder) =>
      existsSync(join(folder, 'pnpm-workspace.yaml')) ||
      (readJson(join(folder, 'package.json')) as { workspaces?: unknown } | undefined)?.workspaces !==
        undefined,
  );
}

/** Resolve the links in as much of `path` as exists. */
export function realPath(path: string): string {
  const absolute = resolve(path);
  try {
    return realpathSync.native(absolute);
  } catch {
    const parent = resolve(absolute, '..');
    return parent === absolute ? absolute : join(realPath(parent), relative(parent, absolute));
  }
}

/** Whether `path` is `folder` or lies under it. Both are absolute and normalised. */
export function isInside(path: string, folder: string): boolean {
  return path === folder || path.startsWith(folder.endsWith(sep) ? folder : folder + sep);
}

/** A path as it is shown and stored: from the root, with forward slashes. */
export function projectPath({ root, givenRoot }: Project, path: string): string {
  const base = isAbsolute(path) && isInside(path, givenRoot) ? givenRoot : root;
  return relative(base, resolve(root, path)).replaceAll(sep, '/') || '.';
}
