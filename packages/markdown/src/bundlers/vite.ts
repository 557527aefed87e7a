import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { mayHaveCandidates } from '../candidates.js';
import { outlineFences } from '../outline.js';
import { collectSeenPages } from './seen.js';
import { followPages } from './staleness.js';

const PAGE = /\.(?:mdx?|markdown|svx)$/;
const NOT_RUN =
  'The `exec` blocks on this page were not run, because it is compiled without astro-bash-exec/remark. ' +
  'Add that to the remark plugins. If the site has no remark, as VitePress has none, remove astro-bash-exec/vite, ' +
  'and run `astro-bash-exec check` or `update` before the build.';

interface Context {
  warn(message: string): void;
  error(message: string): never;
}

export interface ReloadPlugin {
  name: string;
  configureServer(server: { watcher: { emit(event: string, path: string): unknown } }): void;
  transform: { order: 'post'; handler(this: Context, code: string, id: string): Promise<void> };
}

/**
 * A Vite plugin for sites that use the remark plugin. The dev server reloads a page when what it depends on changes,
 * and a build fails if a page with blocks never met the remark plugin.
 */
export default function reloadBashExec(): ReloadPlugin {
  const seen = collectSeenPages();
  let isServing = false;
  return {
    name: 'astro-bash-exec:reload',
    configureServer({ watcher }) {
      isServing = true;
      followPages('vite', (path) => watcher.emit('change', path));
    },
    transform: {
      order: 'post',
      async handler(_, id) {
        if (!PAGE.test(id) || id.includes('/node_modules/') || seen.has(resolve(id)) || !existsSync(id))
          return;
        const text = readFileSync(id, 'utf8');
        if (!mayHaveCandidates(text)) return;
        const { isExecFence } = await import('#core');
        const skipped = outlineFences(text).find((fence) => isExecFence(fence));
        if (skipped) this[isServing ? 'warn' : 'error'](`${id}:${skipped.line}: ${NOT_RUN}`);
      },
    },
  };
}
