import type { Plan } from '#page';
import { type BlockRun, type Execution, judgeBlock, lineOfOption, NOT_RUN } from '#page';

/** A page's share of a run that went through it, or was meant to. */
export function shareOf(plan: Plan, runs: BlockRun[], durations: number[]): Execution {
  let from = 0;
  const take = ({ blocks }: Plan): Execution => {
    const to = from + blocks.length;
    const share = { ...NOT_RUN, runs: runs.slice(from, to), durations: durations.slice(from, to) };
    from = to;
    return share;
  };
  for (const earlier of plan.earlier ?? []) {
    const execution = take(earlier);
    const failure = execution.runs.map((run, index) => judgeBlock(earlier, index, run).failure).find(Boolean);
    if (failure?.rule === 'cancelled')
      return { ...NOT_RUN, runs: [{ commands: [], exitCode: null, stop: failure }] };
    if (failure) return waitFor(plan, earlier, execution);
  }
  return take(plan);
}

/** What a page gets in place of results, when an earlier one failed. */
export function waitFor(plan: Plan, earlier: Plan, execution: Execution): Execution {
  const message = `This page did not run. It waits for ${earlier.name}, which failed.`;
  return {
    ...NOT_RUN,
    excuse: { rule: 'waiting', message, line: lineOfOption(plan.page, 'after') },
    cause: { plan: earlier, execution },
  };
}
