import { chmodSync, readFileSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { forLog, formatFailure, formatWarning, type Outcome, type Plan, plural, withCauses } from '#core';
import type { Arguments } from '../arguments.js';
import type { Config } from '../config.js';
import { PrettyReporter } from '../reporters/pretty.js';
import { abortOnSignal, selectPages } from '../selection.js';
import { Terminal } from '../terminal.js';
import { mendPage } from './mend-page.js';

/** Rewrite the written output that differs from the real one. Returns the exit code. */
export async function update(args: Arguments, config: Config): Promise<number> {
  const terminal = new Terminal(process.stdout);
  const progress = new PrettyReporter(new Terminal(process.stderr), args.verbose);
  const { runner, pages } = await selectPages(
    args,
    config,
    (event) => (event.type === 'start' && !args.verbose ? undefined : progress.event(event)),
    args.exitCodes ? { adjust: acceptAnyExit } : {},
  );
  const signal = abortOnSignal();
  const executions = await Promise.all(
    pages.map((page) => page.unreadable ?? runner.execute(page.plan, signal)),
  );
  await runner.close();
  if (signal.aborted) return signal.reason;

  const outcomes: Outcome[] = [];
  let changed = 0;
  for (const [index, page] of pages.entries()) {
    const execution = executions[index];
    if (page.unreadable || !execution || !('runs' in execution)) {
      if (page.unreadable) outcomes.push(page.unreadable);
      continue;
    }
    const { name, page: old } = page.plan;
    // Results that only stand in for a run are no reason to change a page.
    const { text, outcome } = await mendPage(
      page.plan,
      execution.excuse ? { ...execution, runs: [] } : execution,
      runner,
      args.exitCodes,
    );
    outcomes.push(outcome);
    if (text === old.text) continue;
    const trouble = args.dryRun ? undefined : replaceFile(old.path ?? '', old.text, text);
    if (trouble)
      outcome.failures.push({ line: 1, column: 1, rule: 'not-written', message: trouble, output: '' });
    else terminal.print(args.dryRun ? await showPatch(name, old.text, text) : `Updated ${forLog(name)}`);
    if (!trouble) changed++;
  }

  const all = withCauses(outcomes);
  for (const outcome of all) {
    for (const warning of outcome.warnings)
      terminal.print(`${terminal.paint('yellow', 'warning')} ${formatWarning(outcome, warning)}`);
    for (const failure of outcome.failures.filter(({ diff }) => !diff))
      terminal.print(`${terminal.paint('red', 'error')} ${formatFailure(outcome, failure)}`);
  }
  const failed = all.filter(({ failures }) => failures.length > 0).length;
  if (!args.exitCodes && all.some(({ failures }) => failures.some(({ rule }) => rule === 'exit-code')))
    terminal.print(
      'A page with an unexpected exit code is left as it is. If the code is right, add --exit-codes.',
    );
  terminal.print(
    `${plural(pages.length, 'page')}: ${changed} ${args.dryRun ? 'to update' : 'updated'}, ${failed} failed`,
  );
  return failed > 0 || (args.dryRun && changed > 0) ? 1 : 0;
}

/** So that a page goes on past a code that is about to be recorded. It is judged by its own options afterwards. */
function acceptAnyExit(plan: Plan): Plan {
  return {
    ...plan,
    blocks: plan.blocks.map((block) => ({
      ...block,
      settings: { ...block.settings, exit: 'any', match: false },
    })),
  };
}

/** Atomically, through a link, and with the same mode. Says why not, if it was not. */
function replaceFile(path: string, expected: string, text: string): string | undefined {
  let temporary: string | undefined;
  try {
    const target = realpathSync(path);
    const name = `${target}.${process.pid}.bash-exec.tmp`;
    writeFileSync(name, text, { flag: 'wx', flush: true });
    temporary = name;
    chmodSync(temporary, statSync(target).mode);
    if (readFileSync(target, 'utf8') !== expected)
      return 'This file changed while its blocks ran, so it was left as it is. Run `update` again.';
    renameSync(temporary, target);
    return undefined;
  } catch (error) {
    return `Cannot write this file (${(error as NodeJS.ErrnoException).code}), so it was left as it is. Check that its folder can be written.`;
  } finally {
    if (temporary) rmSync(temporary, { force: true });
  }
}

async function showPatch(name: string, before: string, after: string): Promise<string> {
  const { createTwoFilesPatch } = await import('diff');
  const patch = createTwoFilesPatch(`a/${name}`, `b/${name}`, before, after, undefined, undefined, {
    context: 3,
    maxEditLength: 5000,
  });
  const lines = patch?.replace(/^=+\n/, '').replace(/\n$/, '').split(/\r?\n/) ?? [
    `${name}: too many lines differ to show them`,
  ];
  return lines.map(forLog).join('\n');
}
