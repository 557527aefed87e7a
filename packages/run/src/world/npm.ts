import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Project } from '#page';
import { binsOf, launcherOf, quoteForSh } from '../npx/bins.js';
import { findOnPath } from './programs.js';
import type { StandIns } from './stand-ins.js';

export { binsOf };

/** Where `npm install -g` puts things, in the page's private folder. */
export const GLOBAL_PREFIX = 'usr/local';

function rootsOf({ root, workspace = root }: Project): string[] {
  return [...new Set([root, workspace])];
}

/** The folders in which the project's installed programs are linked. */
export function binFolders(project: Project): string[] {
  return rootsOf(project).map((folder) => join(folder, 'node_modules/.bin'));
}

/** The programs of the root's own package.json, which npm links nowhere. */
export function ownProgramStandIns({ root }: Project): StandIns {
  return Object.fromEntries(binsOf(root).bins.map(([name, path]) => [name, launcherOf(path)]));
}

/**
 * Each starts the real one with `npx/preload.cts` in it.
 *
 * @param page The page's private folder, as a word of sh.
 */
export function npmStandIns(project: Project, path: string, page = '$page'): StandIns {
  const preload = JSON.stringify(fileURLToPath(new URL('../npx/preload.cjs', import.meta.url)));
  const variables =
    `BASH_EXEC_PAGE=${page} BASH_EXEC_ROOTS=${quoteForSh(JSON.stringify(rootsOf(project)))} ` +
    `BASH_EXEC_NODE_OPTIONS=$NODE_OPTIONS NODE_OPTIONS=${quoteForSh(`--require ${preload} `)}$NODE_OPTIONS`;
  return Object.fromEntries(
    ['npm', 'npx'].flatMap((tool) => {
      const real = findOnPath(tool, path);
      return real ? [[tool, `${variables} exec ${quoteForSh(real)} "$@"`]] : [];
    }),
  );
}
