import { createInterface } from 'node:readline/promises';
import { abortOnSignal, forLog, formatFailure, type Listener, OptionsError, plural, statOf } from '#core';
import { replaceFile } from '#markdown/update';
import type { Arguments } from '../arguments.js';
import type { Config } from '../config.js';
import { PrettyReporter } from '../reporters/pretty.js';
import { createRunner } from '../selection.js';
import { Terminal } from '../terminal.js';
import type { Adoption } from './candidates.js';
import { readPages } from './pages.js';
import { listCandidates, printRemarks, type Remark } from './report.js';
import { Sorter } from './sort-out.js';
import { Trial } from './trial.js';

const MKDOCS =
  'MkDocs does not read a fence with words after its language, so the marks would spoil its pages. For those, set `auto: true` and run `check` instead.';
const NO_SANDBOX =
  'They run on this machine, with your rights, in a scratch folder. What is held back is a courtesy, and no sandbox. For one, set `container`.';

/** Mark the fences that work, and say why the others do not. Returns the exit code. */
export async function adopt(args: Arguments, config: Config): Promise<number> {
  const terminal = new Terminal(process.stdout);
  const pretty = new PrettyReporter(terminal, args.verbose);
  const listener: Listener = (event) => {
    if (event.type !== 'start' && event.type !== 'slow') pretty.event(event);
  };
  listener.wantsOutput = args.verbose;
  // Every trial has to run, and pages change between them.
  const runner = createRunner(args, config, listener, { cache: false, mode: 'live' });
  const { pages, broken } = await readPages(args, config, runner);

  for (const { plan, candidates } of pages) listCandidates(plan.name, candidates, terminal);
  const fences = pages.flatMap(({ candidates }) => candidates.filter(({ users }) => !users));
  const runnable = fences.filter(({ held }) => !held).length;
  terminal.print(`\n${plural(runnable, 'fence')} will run, and ${fences.length - runnable} will not.`);
  if (runnable > 0 && pages.some(({ plan }) => !plan.settings.container)) terminal.print(NO_SANDBOX);
  if (['yml', 'yaml'].some((type) => statOf(`${runner.project.root}/mkdocs.${type}`)))
    listener({ type: 'warning', message: MKDOCS });
  if (args.list) return 0;
  if (runnable > 0 && !args.yes && !(await confirm())) {
    terminal.print('Nothing was run.');
    return 0;
  }

  const signal = abortOnSignal();
  const remarks: Remark[] = [];
  const totals = { live: 0, compared: 0, troubles: 0 };
  const adoptPage = async (adoption: Adoption): Promise<void> => {
    const { plan, candidates } = adoption;
    const { name, page } = plan;
    let runs = 0;
    const trial = new Trial(adoption, runner, signal, (count) => {
      if (count > 0)
        terminal.print(
          terminal.paint('dim', forLog(`${name}: run ${++runs}, with ${plural(count, 'fence')}`)),
        );
    });
    const sorted = await new Sorter(plan, trial).sort(candidates);
    if (sorted.broken) return void broken.push(sorted.broken.cause ?? sorted.broken);
    const text = trial.textWith(sorted.live);
    const trouble = text === page.text ? undefined : replaceFile(page.path ?? '', page.text, text);
    if (trouble) {
      totals.troubles++;
      return terminal.print(`${terminal.paint('red', 'error')} ${forLog(`${name}: ${trouble}`)}`);
    }
    if (text !== page.text) terminal.print(`Updated ${forLog(name)}`);
    const live = sorted.live.filter(({ users }) => !users);
    totals.live += live.length;
    totals.compared += live.filter(({ words }) => words.match === 'match').length;
    for (const { fenceIndex, fence, users, operands } of candidates) {
      const reason = users ? undefined : sorted.reasons.get(fenceIndex);
      const isUnseen = reason?.cause === 'file' && plan.settings.cwd !== undefined && !adoption.mayWrite;
      if (reason)
        remarks.push({
          ...reason,
          ...(isUnseen && { cause: 'cwd' }),
          operands,
          place: `${name}:${fence.line}`,
        });
    }
  };
  try {
    // A page of a series is tried after the ones before it have been marked.
    const depths = [...new Set(pages.map(({ plan }) => plan.earlier?.length ?? 0))].sort((a, b) => a - b);
    for (const depth of depths) {
      const ends = await Promise.allSettled(
        pages.filter(({ plan }) => (plan.earlier?.length ?? 0) === depth).map(adoptPage),
      );
      for (const end of ends) if (end.status === 'rejected') throw end.reason;
    }
  } catch (error) {
    if (!signal.aborted) throw error;
    return signal.reason;
  } finally {
    await runner.close();
  }

  await printRemarks(remarks, runner.project, terminal);
  for (const outcome of broken) {
    terminal.print(`\n${forLog(outcome.name)} was left as it is, because it fails already:`);
    for (const failure of outcome.failures)
      terminal.print(`${terminal.paint('red', 'error')} ${formatFailure(outcome, failure)}`);
  }
  const compared = totals.compared > 0 ? `, ${totals.compared} of them with \`match\`` : '';
  terminal.print(`\n${totals.live} of ${plural(fences.length, 'fence')} made live${compared}.`);
  if (remarks.some(({ cause }) => cause === 'program' || cause === 'file'))
    terminal.print(
      `Options go in ${config.file ?? "bash-exec.config.mjs, as in: export default { files: '…', path: '…' }"}. Then run \`adopt\` again.`,
    );
  return broken.length + totals.troubles > 0 ? 1 : 0;
}

async function confirm(): Promise<boolean> {
  if (!process.stdin.isTTY || !process.stdout.isTTY)
    throw new OptionsError(
      'Nothing was run, because there is no terminal to ask on. Read the list, then add --yes.',
    );
  const lines = createInterface({ input: process.stdin, output: process.stdout });
  const closed = new Promise<string>((resolve) => lines.once('close', () => resolve('')));
  const answer = await Promise.race([
    lines.question('Run them, and mark those that work? [y/N] ').catch(() => ''),
    closed,
  ]);
  lines.close();
  return /^y(?:es)?$/i.test(answer.trim());
}
