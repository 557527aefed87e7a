import { setTimeout as sleep } from 'node:timers/promises';
import {
  type BlockOutcome,
  diffLines,
  judgePage,
  type Outcome,
  type Plan,
  type Runner,
  showChanges,
  stripColours,
} from '#core';
import { suggestRules } from './suggest.js';

// So that a clock which shows seconds has moved.
const PAUSE_MS = 1100;
const MOST_DIFF_LINES = 20;

/** Run a page twice, and fail each block whose output is not the same both times. */
export async function checkTwice(
  plan: Plan,
  [first, second]: [Runner, Runner],
  signal: AbortSignal,
): Promise<Outcome> {
  const earlier = judgePage(plan, await first.execute(plan, signal));
  if (earlier.cause || earlier.failures.some(({ diff }) => !diff)) return earlier;
  await sleep(PAUSE_MS, undefined, { signal }).catch(() => {});
  const later = judgePage(plan, await second.execute(plan, signal));
  const settings = (await first.withSeries(plan)).settings;
  for (const [index, outcome] of later.blocks.entries()) {
    const [before, after] = [linesOf(earlier.blocks[index]), linesOf(outcome)];
    const { line, column } = outcome.block;
    const { hide } = outcome.block.settings;
    if (outcome.status === 'passed') outcome.failures.push(...(earlier.blocks[index]?.failures ?? []));
    // What no reader sees may vary.
    const isShown = hide !== true && hide !== 'output';
    if (outcome.run && !outcome.run.stop && isShown && before.join('\n') !== after.join('\n')) {
      const message = [
        'The output differs from one run (-) to the next (+).',
        ...suggestRules(before, after, settings),
      ].join('\n');
      const changes = showChanges(diffLines(before.map(literal), after.map(literal)), MOST_DIFF_LINES);
      outcome.failures.push({
        line,
        column,
        rule: 'unstable',
        message,
        output: '',
        diff: changes.map((text) => text.replaceAll('\0', '')),
      });
    }
    if (outcome.failures.length > 0) outcome.status = 'failed';
  }
  return { ...later, failures: later.blocks.flatMap(({ failures }) => failures) };
}

function linesOf(outcome: BlockOutcome | undefined): string[] {
  return stripColours(outcome?.run?.commands.map(({ output }) => output).join('') ?? '')
    .replace(/\n$/, '')
    .split('\n');
}

/** Here neither `...` nor a blank at the end of a line is to be overlooked. */
function literal(line: string): string {
  return `${line.replaceAll('.', '.\0')}\0`;
}
