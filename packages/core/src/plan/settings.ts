import type { PageOptions, SiteOptions } from '../options/schema.js';
import type { PageSettings } from './types.js';

const DEFAULT_TIMEOUT_MS = 60_000;

/** The nearest level wins, except that lists and `env` add up. */
export function mergeSettings(site: SiteOptions, page: PageOptions): PageSettings {
  const both = <Item>(outer: Item[] = [], inner: Item[] = []): Item[] => [...outer, ...inner];
  return {
    strict: page.strict ?? site.strict ?? false,
    timeout: page.timeout ?? site.timeout ?? DEFAULT_TIMEOUT_MS,
    transcript: page.transcript ?? site.transcript,
    maxLines: page.maxLines ?? site.maxLines,
    cwd: page.cwd ?? site.cwd,
    tty: page.tty ?? site.tty ?? false,
    columns: page.columns ?? site.columns ?? 80,
    serial: page.serial ?? site.serial,
    resume: page.resume ?? site.resume,
    maxAge: page.maxAge ?? site.maxAge,
    // The site's `cache` is a mode, which the project holds.
    cache: page.cache,
    env: { ...site.env, ...page.env },
    inputs: both(site.inputs, page.inputs),
    files: both(site.files, page.files),
    setup: both(site.setup, page.setup).map((source) => source.replace(/\r\n?/g, '\n')),
    passEnv: both(site.passEnv, page.passEnv),
    replace: both(site.replace, page.replace),
    // The page's folders are searched first.
    path: both(page.path, site.path),
  };
}
