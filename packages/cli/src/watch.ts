import { setTimeout as sleep } from 'node:timers/promises';
import {
  abortOnSignal,
  forLog,
  formatFailure,
  type Listener,
  OptionsError,
  type Outcome,
  plural,
  projectPath,
  readText,
  SharedRuns,
  Watcher,
  withCauses,
} from '#core';
import type { Arguments } from './arguments.js';
import { type Config, loadConfig, readConfigs } from './config.js';
import { expand, findFiles } from './find-files.js';
import { loadPage } from './load-page.js';
import { PrettyReporter } from './reporters/pretty.js';
import { createRunner, pathsOf } from './selection.js';
import { Terminal } from './terminal.js';

// Node never loads a module a second time.
const IMPORTS_OWN_MODULE = /(?:from|import|require)\s*\(?['"]\./;
const SHORTEST_PAUSE_MS = 500;
// Looking for new pages may take one part in this many of the time.
const PAUSE_RATIO = 30;

/** `check --watch`. Goes on until a signal comes, and returns its exit code. */
export async function watch(args: Arguments, first: Config): Promise<number> {
  const terminal = new Terminal(process.stdout);
  const signal = abortOnSignal();
  let config = first;
  for (let isFirst = true; !signal.aborted; isFirst = false) {
    await watchWith(args, config, terminal, signal, isFirst);
    if (signal.aborted) break;
    terminal.print('\nThe config has changed.');
    config = await loadConfig(args.config).catch((error: Error) => {
      if (!(error instanceof OptionsError)) throw error;
      terminal.print(`${terminal.paint('red', 'error')} ${error.message.split('\n').map(forLog).join('\n')}`);
      terminal.print('Going on with the options from before.');
      return config;
    });
  }
  return signal.reason;
}

/** Until the config changes. */
async function watchWith(
  args: Arguments,
  config: Config,
  terminal: Terminal,
  signal: AbortSignal,
  isFirst: boolean,
): Promise<void> {
  const pretty = new PrettyReporter(terminal, args.verbose);
  const listener: Listener = (event) => pretty.event(event);
  listener.wantsOutput = args.verbose;
  const paths = pathsOf(args, config);
  let files = new Set<string>();
  const runner = createRunner(args, config, listener, { mode: 'live', listPages: () => [...files] });
  // A path that matches nothing is wrong use at the start, and later only a page that has gone.
  if (isFirst) await findFiles(paths, runner.project);
  if (config.warning) listener({ type: 'warning', message: config.warning });
  if (config.file && IMPORTS_OWN_MODULE.test(readText(config.file) ?? ''))
    listener({
      type: 'warning',
      message: `${config.file} imports other files, which are not watched. Start again if you change them.`,
    });
  const runs = new SharedRuns(runner);
  const outcomes = new Map<string, Outcome>();
  /** For each page that is being checked, its latest check. */
  const pending = new Map<string, object>();
  let isOver = false;
  let hasNews = true;

  const check = async (path: string): Promise<void> => {
    const turn = {};
    pending.set(path, turn);
    pretty.begin(pending.size);
    const text = readText(path);
    watcher.noteText(path, text);
    const loaded = text === undefined ? undefined : await loadPage(path, runner);
    if (!loaded || loaded.unreadable) runs.forget(path);
    const outcome = loaded && (loaded.unreadable ?? (await runs.check(loaded.plan.page)));
    if (pending.get(path) !== turn || isOver) return;
    pending.delete(path);
    const had = outcomes.delete(path);
    if (outcome && !outcome.cancelled) {
      outcomes.set(path, outcome);
      pretty.page(outcome);
      const hasOwnTurn = [...files].some((file) => projectPath(runner.project, file) === outcome.cause?.name);
      for (const shown of outcome.cause && !hasOwnTurn ? [outcome.cause, outcome] : [outcome])
        for (const failure of shown.failures)
          terminal.print(`${terminal.paint('red', 'error')} ${formatFailure(shown, failure)}`);
    }
    hasNews ||= had || outcome !== undefined;
    if (pending.size > 0 || !hasNews) return;
    hasNews = false;
    const failed = withCauses([...outcomes.values()]).filter(({ failures }) => failures.length > 0).length;
    terminal.setStatus('');
    terminal.print(
      `${terminal.paint(failed > 0 ? 'red' : 'green', `${plural(outcomes.size, 'page')}, ${failed} failed.`)} Watching for changes.`,
    );
  };
  const warn = (message: string): void => listener({ type: 'warning', message });
  const start = (path: string): void => void check(path).catch((error: Error) => warn(error.message));
  const watcher = new Watcher(runs, { onStale: ({ path }) => start(path), onSave: start, onWarning: warn });

  for (const before = readConfigs(args.config); !signal.aborted && readConfigs(args.config) === before; ) {
    const started = performance.now();
    const known = files;
    files = new Set((await Promise.all(paths.map((path) => expand(path, runner.project)))).flat().sort());
    for (const path of files) if (!known.has(path) && !watcher.followsText(path)) start(path);
    const pause = Math.max(SHORTEST_PAUSE_MS, (performance.now() - started) * PAUSE_RATIO);
    await sleep(pause, undefined, { signal }).catch(() => {});
  }
  isOver = true;
  watcher.close();
  await runs.cancelAll();
  await runner.close();
  terminal.setStatus('');
}
