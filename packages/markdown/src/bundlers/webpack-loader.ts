import { createHash, randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { mayHaveCandidates } from '../candidates.js';
import { followPages, markAsCovered } from './staleness.js';

interface LoaderContext {
  resourcePath: string;
  rootContext: string;
  mode?: string;
  getOptions(): { auto?: boolean };
  cacheable(isCacheable: boolean): void;
  addDependency(path: string): void;
}

/**
 * A webpack and rspack loader to run before the one for Markdown. It keeps pages with blocks out of the bundler's
 * cache, and has a dev server compile them again when what they depend on changes.
 */
export default function keepFresh(this: LoaderContext, source: string): string {
  markAsCovered();
  // We cannot see the plugin's options here, so any shell fence counts unless the loader is told otherwise.
  if (!mayHaveCandidates(source, this.getOptions().auto ?? true)) return source;
  this.cacheable(false);
  if (this.mode === 'production') return source;
  // The bundler watches only files, so each page gets one of ours that stands for all it depends on.
  const signalOf = (path: string): string =>
    join(
      this.rootContext,
      '.astro/bash-exec-signals',
      createHash('sha256').update(path).digest('hex').slice(0, 32),
    );
  const signal = signalOf(this.resourcePath);
  if (!existsSync(signal)) {
    mkdirSync(dirname(signal), { recursive: true });
    writeFileSync(join(dirname(signal), '.gitignore'), '*\n');
    writeFileSync(signal, '');
    utimesSync(signal, 1, 1);
  }
  this.addDependency(signal);
  followPages('webpack', (path) => {
    if (existsSync(signalOf(path))) writeFileSync(signalOf(path), randomUUID());
  });
  return source;
}
