import { readFileSync } from 'node:fs';

/** With the line ends that bash needs, however it was checked out. */
export function readAsset(name: string): string {
  return readFileSync(new URL(`../assets/${name}`, import.meta.url), 'utf8').replaceAll('\r\n', '\n');
}
