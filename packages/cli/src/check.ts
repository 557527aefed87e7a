import { setMaxListeners } from 'node:events';
import { constants } from 'node:os';
import { isGitHubActions, judgePage, type Listener, type Outcome, Runner, toAnnotations } from '#core';
import type { Arguments } from './arguments.js';
import type { Config } from './config.js';
import { findFiles } from './find-files.js';
import { type Loaded, loadPages } from './load-page.js';
import { toJson } from './reporters/json.js';
import { toJunit } from './reporters/junit.js';
import { PrettyReporter } from './reporters/pretty.js';
import { Terminal } from './terminal.js';

const NOT_RUN = { runs: [], cached: false, durations: [], warnings: [] };

/** Returns the exit code. */
export async function check(args: Arguments, config: Config): Promise<number> {
  const machineFormat = args.reporter === 'json' ? toJson : args.reporter === 'junit' ? toJunit : undefined;
  const terminal = new Terminal(machineFormat ? process.stderr : process.stdout);
  const pretty = new PrettyReporter(terminal, args.verbose);
  const listener: Listener = (event) => pretty.event(event);
  listener.wantsOutput = args.verbose;
  const flags = {
    ...(args.strict && { strict: true }),
    ...(args.concurrency && { concurrency: args.concurrency }),
  };
  const runner = new Runner(
    { ...config.options, ...flags },
    { ...config.host, cache: args.cache, mode: 'batch', listener },
  );
  if (config.warning) listener({ type: 'warning', message: config.warning });

  const paths = args.paths.length > 0 ? args.paths : [config.host.sourceFolder ?? process.cwd()];
  const allPages = await loadPages(await findFiles(paths, runner.project), runner);
  // Dealt out in the order of their paths, which every machine with this checkout agrees on.
  const pages = allPages.filter((_, position) => position % args.shard.count === args.shard.index - 1);
  if (allPages.length === 0) {
    listener({
      type: 'warning',
      message: 'No page has a block to run. Mark one with `exec`, as in ```bash exec.',
    });
  }

  const signal = abortOnSignal();
  const annotates = args.reporter === 'github' || (isGitHubActions() && !machineFormat);
  const runPage = async (page: Loaded): Promise<Outcome[]> => {
    const outcome =
      page.unreadable ?? judgePage(page.plan, args.list ? NOT_RUN : await runner.execute(page.plan, signal));
    if (outcome.cancelled) return [];
    if (args.list) pretty.listPage(outcome);
    else pretty.page(outcome);
    if (annotates) for (const line of toAnnotations(outcome, runner.project.root)) terminal.print(line);
    return [outcome];
  };
  pretty.begin(pages.length);
  const outcomes = (await Promise.all(pages.map(runPage))).flat();
  await runner.close();

  pretty.end(outcomes, { ms: performance.now(), interrupted: signal.aborted, listed: args.list });
  if (machineFormat) process.stdout.write(`${machineFormat(outcomes)}\n`);
  if (signal.aborted) return signal.reason;
  return outcomes.some(({ failures }) => failures.length > 0) ? 1 : 0;
}

/** The signal's reason is the exit code to end with. A second Ctrl-C ends us at once, and the launcher cleans up. */
function abortOnSignal(): AbortSignal {
  const controller = new AbortController();
  setMaxListeners(0, controller.signal);
  for (const name of ['SIGINT', 'SIGTERM'] as const) {
    const exitCode = 128 + constants.signals[name];
    process.on(name, () => (controller.signal.aborted ? process.exit(exitCode) : controller.abort(exitCode)));
  }
  return controller.signal;
}
