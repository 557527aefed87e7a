import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { AstroSetup, DevServer } from '../astro-setup.js';

export function storeFolder({ config, command }: AstroSetup): string {
  return fileURLToPath(command === 'dev' ? new URL('.astro/', config.root) : config.cacheDir);
}

export function slowPagesFile(setup: AstroSetup): string {
  return join(storeFolder(setup), 'bash-exec-slow-pages.json');
}

/** Astro empties its store when the JSON of its config changes. */
export function setStoreGeneration({ config }: AstroSetup, generation: string): void {
  Object.assign(config.markdown, { bashExecGeneration: generation });
}

/** Astro does not tell integrations about this flag, which empties the store too. */
export function isForced({ command }: AstroSetup): boolean {
  return command !== 'dev' && process.argv.includes('--force');
}

/**
 * Older Astro learns of a write from the watcher, which drops one that comes within 50 ms of another. In Astro 5,
 * a request under way can also put old entries back in the route cache. Newer Astro ignores this echo.
 */
export function announceStore({ server }: DevServer): void {
  server.watcher.emit('change', join(server.config.root, '.astro/data-store.json'));
}

/** Astro 5 repeats an overlapping write of its store with the older data. It is the one that has no `processor`. */
export function mayLoseWrites({ config }: AstroSetup): boolean {
  return !('processor' in config.markdown);
}
