import type { PageOptions, SiteOptions } from '../options/schema.js';
import { mergeContainer } from './container.js';
import type { PageSettings } from './types.js';

const DEFAULT_TIMEOUT_MS = 60_000;

/** The nearest level wins, except that lists and `env` add up. */
export function mergeSettings(site: SiteOptions, page: PageOptions): PageSettings {
  const toScript = (source: string): string => source.replace(/\r\n?/g, '\n');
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
    prompt: page.prompt ?? site.prompt,
    match: page.match ?? site.match,
    callout: page.callout ?? site.callout,
    stable: page.stable ?? site.stable,
    container: mergeContainer(site, page),
    after: page.after,
    // The site's `cache` is a mode, which the project holds.
    cache: page.cache,
    env: { ...site.env, ...page.env },
    inputs: both(site.inputs, page.inputs),
    files: both(site.files, page.files),
    setup: both(site.setup, page.setup).map(toScript),
    // What was set up last goes first.
    teardown: both(page.teardown, site.teardown).map(toScript),
    requires: both(site.requires, page.requires),
    outputFences: both(site.outputFences, page.outputFences).map((lang) => lang.toLowerCase()),
    passEnv: both(site.passEnv, site.container ? [] : page.passEnv),
    replace: both(site.replace, page.replace),
    // The page's folders are searched first.
    path: both(page.path, site.path),
  };
}
