import { resolve } from 'node:path';
import type { AstroSetup } from '../astro-setup.js';

/** The module that imports each entry of a collection that Vite compiles, as it does MDX. */
export const ENTRY_LIST = /[\\/]\.astro[\\/]content-modules\.mjs$/;

/** The files that this module imports. */
export function listEntries(code: string, root: string): string[] {
  return [...code.matchAll(/^\[(".*"), \(\) => import\(/gm)].map(([, name = '']) =>
    resolve(root, JSON.parse(name)),
  );
}

/**
 * The files of the routes that a build of Vite's is sure to compile. Astro 5 has one build for the server, and later
 * ones have one apart for the pages that are prerendered.
 */
export function listRoutes(
  environment: { name: string; config: { environments?: object } } | undefined,
  routes: AstroSetup['routes'],
  root: string,
): string[] {
  const name = 'prerender' in (environment?.config.environments ?? {}) ? 'prerender' : 'ssr';
  return (environment?.name === name ? routes : [])
    .filter(({ type, isPrerendered }) => type === 'page' && isPrerendered)
    .map(({ entrypoint }) => resolve(root, entrypoint));
}
