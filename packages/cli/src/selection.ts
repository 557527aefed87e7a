import { type Listener, Runner, type RunnerSettings } from '#core';
import { readPage } from '#markdown';
import type { Arguments } from './arguments.js';
import type { Config } from './config.js';
import { findFiles } from './find-files.js';
import { type Loaded, loadPages } from './load-page.js';

export interface Selection {
  runner: Runner;
  /** Those of this shard. */
  pages: Loaded[];
  /** Another runner for the same pages. */
  createRunner(): Runner;
}

/** The pages that the command line asks for, and a runner for them. */
export async function selectPages(
  args: Arguments,
  config: Config,
  listener: Listener,
  more: Partial<RunnerSettings> = {},
): Promise<Selection> {
  let pages: Loaded[] = [];
  const listPages = (): string[] =>
    pages.flatMap((page) => (!page.unreadable && page.plan.settings.after && page.plan.page.path) || []);
  const another = (): Runner => createRunner(args, config, listener, { listPages, ...more });
  const runner = another();
  if (config.warning) listener({ type: 'warning', message: config.warning });

  const all = await loadPages(await findFiles(pathsOf(args, config), runner.project), runner);
  if (all.length === 0)
    listener({
      type: 'warning',
      message:
        'No page has a block to run. Mark one with `exec`, as in ```bash exec, or let `adopt` mark those that work.',
    });
  // Dealt out in the order of their paths, which every machine with this checkout agrees on. A series counts as one.
  const series = await Promise.all(
    all.map(async (page) =>
      page.unreadable
        ? page.unreadable.name
        : ((await runner.withSeries(page.plan)).earlier?.[0] ?? page.plan).name,
    ),
  );
  const positions = new Map([...new Set(series)].map((name, position) => [name, position]));
  pages = all.filter(
    (_, index) => (positions.get(series[index] ?? '') ?? 0) % args.shard.count === args.shard.index - 1,
  );
  return { runner, pages, createRunner: another };
}

export function createRunner(
  args: Arguments,
  config: Config,
  listener: Listener,
  more: Partial<RunnerSettings>,
): Runner {
  const flags = {
    ...(args.strict && { strict: true }),
    ...(args.concurrency && { concurrency: args.concurrency }),
  };
  return new Runner(
    { ...config.options, ...flags },
    { ...config.host, cache: args.cache, mode: 'batch', listener, readPage, ...more },
  );
}

export function pathsOf({ paths }: Arguments, { pagesFolder, host }: Config): string[] {
  return paths.length > 0 ? paths : [pagesFolder ?? host.sourceFolder ?? process.cwd()];
}
