import { followPages } from './staleness.js';

interface Server {
  watcher: { emit(event: string, path: string): unknown };
}

/** A Vite plugin for sites that use the remark plugin: the dev server reloads a page when what it depends on changes. */
export default function reloadBashExec(): { name: string; configureServer(server: Server): void } {
  return {
    name: 'astro-bash-exec:reload',
    configureServer: ({ watcher }) => followPages('vite', (path) => watcher.emit('change', path)),
  };
}
