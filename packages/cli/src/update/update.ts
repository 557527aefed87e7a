import {
  abortOnSignal,
  blocksUpTo,
  emptyOutcome,
  forLog,
  formatFailure,
  formatWarning,
  type Listener,
  lineOfOption,
  listUnexpected,
  type Outcome,
  type Plan,
  plural,
  type Runner,
  staysInScratch,
  whyNotRecordable,
  withCauses,
} from '#core';
import { type Mended, mendPage, replaceFile } from '#markdown/update';
import type { Arguments } from '../arguments.js';
import type { Config } from '../config.js';
import { identify } from '../find-files.js';
import { PrettyReporter } from '../reporters/pretty.js';
import { selectPages } from '../selection.js';
import { Terminal } from '../terminal.js';
import { showPatch } from './patch.js';

const FROZEN =
  'This file was left as it is, because its results come from a frozen cache and may be old. Add `--cache true` to run the page.';

/** Rewrite the written output that differs from the real one. Returns the exit code. */
export async function update(args: Arguments, config: Config): Promise<number> {
  const terminal = new Terminal(process.stdout);
  const progress = new PrettyReporter(new Terminal(process.stderr), args.verbose);
  const listener: Listener = (event) =>
    event.type === 'start' && !args.verbose ? undefined : progress.event(event);
  const adjust = (plan: Plan): Plan => ({ ...plan, goesOnPastCodes: true });
  const selection = await selectPages(args, config, listener, args.exitCodes ? { adjust } : {});
  const signal = abortOnSignal();
  const outcomes = new Map(
    selection.pages.flatMap(({ unreadable }) => (unreadable ? [[unreadable.name, unreadable]] : [])),
  );
  const changed = new Set<string>();
  /** By the identity of the file, which links may lead to under several names. */
  const written = new Set<string>();

  const write = async (
    { name, page }: Plan,
    { text, outcome, recorded }: Mended,
    runner: Runner,
  ): Promise<void> => {
    const { path = '' } = page;
    if (written.has(identify(path))) return;
    const isFrozen = runner.project.cache === 'frozen';
    const trouble = args.dryRun ? undefined : isFrozen ? FROZEN : replaceFile(path, page.text, text);
    if (trouble) {
      outcome.failures.push({ line: 1, column: 1, rule: 'not-written', message: trouble, output: '' });
      return;
    }
    written.add(identify(path));
    changed.add(name);
    terminal.print(args.dryRun ? await showPatch(name, page.text, text) : `Updated ${forLog(name)}`);
    for (const { line, code, lastLine } of recorded)
      terminal.print(forLog(`  ${name}:${line}: exit ${code}: ${lastLine?.slice(0, 200) ?? '(no output)'}`));
  };

  // A page that waits for a broken one gets its turn once that is mended, as it would in `check`.
  let plans = selection.pages.flatMap((page) => (page.unreadable ? [] : page.plan));
  for (let runner = selection.runner; plans.length > 0; runner = selection.createRunner()) {
    const ran = await Promise.all(
      plans.map(async (plan) => [plan, await runner.execute(plan, signal)] as const),
    );
    await runner.close();
    if (signal.aborted) return signal.reason;
    const waiting = ran.flatMap(([plan, { cause }]) => (cause ? { plan, earlier: cause.plan } : []));
    const risky = new Set<string>();
    for (const { plan, earlier } of waiting) {
      const series = await runner.withSeries(plan);
      if (!staysInScratch({ ...series, blocks: blocksUpTo(series) })) risky.add(earlier.name);
    }
    const cured = new Set<string>();
    for (const [plan, execution] of ran) {
      const options = { recordsCodes: args.exitCodes, holdsUpOthers: risky.has(plan.name) };
      const mended = await mendPage(plan, execution, runner, options);
      outcomes.set(plan.name, mended.outcome);
      if (mended.text !== plan.page.text) await write(plan, mended, runner);
      if (mended.recorded.length > 0 && changed.has(plan.name)) cured.add(plan.name);
    }
    const freed = waiting.filter(({ earlier }) => cured.has(earlier.name));
    for (const { plan, earlier } of args.dryRun ? freed : []) outcomes.set(plan.name, putOff(plan, earlier));
    plans = args.dryRun ? [] : freed.map(({ plan }) => plan);
  }

  const failed = report(withCauses([...outcomes.values()]), args, terminal);
  const verb = args.dryRun ? 'to update' : 'updated';
  terminal.print(`${plural(selection.pages.length, 'page')}: ${changed.size} ${verb}, ${failed} failed`);
  return failed > 0 || (args.dryRun && changed.size > 0) ? 1 : 0;
}

function putOff({ name, page }: Plan, earlier: Plan): Outcome {
  const message = `This page did not run, because a command of ${earlier.name} failed. Without --dry-run, it runs once that code is recorded.`;
  const failure = { line: lineOfOption(page, 'after'), column: 1, rule: 'waiting', message, output: '' };
  return { ...emptyOutcome(name, page.text), failures: [failure] };
}

/** Returns how many pages failed. */
function report(outcomes: Outcome[], args: Arguments, terminal: Terminal): number {
  for (const outcome of outcomes) {
    for (const warning of outcome.warnings)
      terminal.print(`${terminal.paint('yellow', 'warning')} ${formatWarning(outcome, warning)}`);
    for (const failure of outcome.failures.filter(({ diff }) => !diff))
      terminal.print(`${terminal.paint('red', 'error')} ${formatFailure(outcome, failure)}`);
  }
  const mayRecord = outcomes.some(({ blocks }) =>
    blocks.some(({ block, run, failures }) => {
      if (!run || !failures.some(({ rule }) => rule === 'exit-code')) return false;
      return !listUnexpected(block, run).some((command) => whyNotRecordable(block, run, command));
    }),
  );
  if (!args.exitCodes && mayRecord)
    terminal.print(
      'A page with an unexpected exit code is left as it is. If the code is right, add --exit-codes.',
    );
  return outcomes.filter(({ failures }) => failures.length > 0).length;
}
