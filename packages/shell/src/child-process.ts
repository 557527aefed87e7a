import { createRequire } from 'node:module';

/** Loaded when it is needed, since it brings Node's networking along, and a cached page starts nothing. */
export function childProcess(): typeof import('node:child_process') {
  return createRequire(import.meta.url)('node:child_process');
}
