import { fileURLToPath } from 'node:url';

type Name = 'page' | 'toolbar';

/** All that the browser loads of this package in dev. */
export const BROWSER_FILES = ['../browser/', '../protocol.js', '../../assets/'].map(pathOf);

export function browserModule(name: Name): string {
  return pathOf(`../browser/${name}.js`);
}

/** Where Vite serves it, for a page that does not go through Astro. */
export function browserModuleUrl(name: Name): string {
  return encodeURI(`/@fs/${browserModule(name).replace(/^\//, '')}`);
}

function pathOf(relative: string): string {
  return fileURLToPath(new URL(relative, import.meta.url)).replaceAll('\\', '/');
}
