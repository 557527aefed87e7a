import { basename } from 'node:path';
import { isInside, MARKDOWN_FILE, statOf } from '#page';
import type { DiskView } from './disk-view.js';
import { listIgnored } from './git.js';
import { isSiteAsset } from './left-out.js';
import { walk } from './walk.js';

export const CODE =
  /\.(?:[cm]?[jt]s|node|wasm|py|rb|pl|pm|php|lua|sh|bash|jar|class|beam|dll|dylib|so(?:\.\d+)*)$/;
// These differ between two builds of the same source, and a checkout has no empty folders.
const BY_PRODUCT = /\.(?:log|pid|o|d|rlib|rmeta|tsbuildinfo)$|\/CMakeFiles\/|\/$/;

/** A file or folder that git ignores. */
export interface Ignored {
  top: string;
  code: string[];
  data: string[];
  byProducts: string[];
}

/** Every file of the repository, sorted by how it is followed. */
export interface Repository {
  sources: string[];
  markdown: string[];
  assets: string[];
  ignored: Ignored[];
  /** Not listed here: node_modules, Python environments, and folders that say they are caches, as cargo's does. */
  netted: { top: string; isCache: boolean }[];
}

export function listRepository(view: DiskView): Promise<Repository> {
  return view.once('repository', async () => {
    const { repository, root, workspace = root } = view.project;
    const found: Repository = { sources: [], markdown: [], assets: [], ignored: [], netted: [] };
    const isSetAside = (folder: string, has: (name: string) => boolean): boolean => {
      const isInstalled = basename(folder) === 'node_modules' || has('pyvenv.cfg') || has('conda-meta');
      if (!isInstalled && !has('CACHEDIR.TAG')) return false;
      found.netted.push({ top: folder, isCache: !isInstalled });
      return true;
    };
    const list = async (top: string, ignored: Set<string>): Promise<void> => {
      const [nested, closed] = [[] as string[], new Set<string>()];
      const files = await walk(top, view, (folder, has) => {
        if (isSetAside(folder, has)) return true;
        if (ignored.has(folder)) closed.add(folder);
        else if (has('.git')) nested.push(folder);
        return ignored.has(folder) || has('.git');
      });
      for (const path of files) {
        if (closed.has(path) || path.endsWith('/node_modules')) continue;
        if (ignored.has(path) || path.endsWith('/')) found.ignored.push(sortIgnored(path, [path]));
        else if (isSiteAsset(path, view.project)) found.assets.push(path);
        else (MARKDOWN_FILE.test(path) ? found.markdown : found.sources).push(path);
      }
      for (const folder of closed) {
        const inside = await walk(folder, view, isSetAside);
        // Pages may be generated, or copied from elsewhere.
        const isSource = view.project.sourceFolder && isInside(folder, view.project.sourceFolder);
        const isPage = (path: string): boolean => Boolean(isSource) && MARKDOWN_FILE.test(path);
        found.markdown = found.markdown.concat(inside.filter(isPage));
        found.ignored.push(sortIgnored(folder, [folder, ...inside.filter((path) => !isPage(path))]));
      }
      for (const folder of nested) await list(folder, await listIgnored(folder));
    };
    const ignored = await listIgnored(repository);
    // A repository that ignores the whole project, as one of dotfiles may, says nothing about it.
    if ([...ignored].some((top) => isInside(root, top))) await list(workspace, new Set());
    else await list(repository, ignored);
    return found;
  });
}

function sortIgnored(top: string, files: string[]): Ignored {
  const sorted: Ignored = { top, code: [], data: [], byProducts: [] };
  for (const path of files) {
    const stats = /[^/]\.[^/]+$/.test(path) ? undefined : statOf(path);
    const isCode = CODE.test(path) || (stats?.isFile() && (stats.mode & 0o111) !== 0);
    sorted[BY_PRODUCT.test(path) ? 'byProducts' : isCode ? 'code' : 'data'].push(path);
  }
  return sorted;
}
