import {
  abortOnSignal,
  forLog,
  isGitHubActions,
  judgePage,
  type Listener,
  NOT_RUN,
  type Outcome,
  type Plan,
  toAnnotations,
  withCauses,
} from '#core';
import type { Arguments } from './arguments.js';
import type { Config } from './config.js';
import type { Loaded } from './load-page.js';
import { toJson } from './reporters/json.js';
import { toJunit } from './reporters/junit.js';
import { PrettyReporter } from './reporters/pretty.js';
import { selectPages } from './selection.js';
import { Terminal } from './terminal.js';
import { checkTwice } from './twice/twice.js';

/** Returns the exit code. */
export async function check(args: Arguments, config: Config): Promise<number> {
  const machineFormat = args.reporter === 'json' ? toJson : args.reporter === 'junit' ? toJunit : undefined;
  const terminal = new Terminal(machineFormat ? process.stderr : process.stdout);
  const pretty = new PrettyReporter(terminal, args.verbose);
  const listener: Listener = (event) => pretty.event(event);
  listener.wantsOutput = args.verbose;
  const { runner, pages, createRunner } = await selectPages(
    args,
    config,
    listener,
    args.twice ? { cache: 'refresh' } : {},
  );
  const second = args.twice ? createRunner() : undefined;

  const signal = abortOnSignal();
  const annotates = args.reporter === 'github' || (isGitHubActions() && !machineFormat);
  const judge = async (plan: Plan): Promise<Outcome> => {
    if (args.list) return judgePage(plan, NOT_RUN);
    return second
      ? checkTwice(plan, [runner, second], signal)
      : judgePage(plan, await runner.execute(plan, signal));
  };
  const report = (outcome: Outcome): void => {
    if (args.list) pretty.listPage(outcome);
    else pretty.page(outcome);
    if (annotates) for (const line of toAnnotations(outcome, runner.project.root)) terminal.print(line);
  };
  const runPage = async (page: Loaded): Promise<Outcome[]> => {
    const outcome = page.unreadable ?? (await judge(page.plan));
    if (outcome.cancelled) return [];
    const isDescribed = args.list && args.verbose && !page.unreadable && outcome.failures.length === 0;
    const dependencies = isDescribed && (await runner.describeDependencies(page.plan));
    report(outcome);
    if (dependencies) terminal.print(forLog(`${outcome.name} ${dependencies}`));
    return [outcome];
  };
  pretty.begin(pages.length);
  const asked = (await Promise.all(pages.map(runPage))).flat();
  await runner.close();
  await second?.close();
  const outcomes = withCauses(asked);
  for (const outcome of outcomes) if (!asked.includes(outcome)) report(outcome);

  pretty.end(outcomes, { ms: performance.now(), interrupted: signal.aborted, listed: args.list });
  if (machineFormat) process.stdout.write(`${machineFormat(outcomes)}\n`);
  if (signal.aborted) return signal.reason;
  return outcomes.some(({ failures }) => failures.length > 0) ? 1 : 0;
}
