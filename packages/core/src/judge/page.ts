import type { Block, Note, Plan } from '../plan/types.js';
import { type BlockRun, type Execution, outputOf } from '../result/types.js';
import { judgeBlock } from './block.js';

export interface Failure extends Note {
  /** The line of the command at fault, where there is one. */
  culprit?: number;
  /** What was printed, as plain text. */
  output: string;
}

export interface BlockOutcome {
  block: Block;
  status: 'passed' | 'failed' | 'skipped';
  /** Nothing if it never ran. */
  run?: BlockRun;
  failures: Failure[];
  duration?: number;
}

/** A page with its verdicts: all that rendering and reporting need. */
export interface Outcome {
  name: string;
  /** The whole file, for code frames. */
  text: string;
  cached: boolean;
  cancelled: boolean;
  blocks: BlockOutcome[];
  failures: Failure[];
  warnings: Note[];
}

export function judgePage(plan: Plan, execution: Execution): Outcome {
  const [first] = plan.blocks;
  const place = { line: first?.line ?? 1, column: first?.column ?? 1 };
  const warnings = [
    ...plan.warnings,
    ...execution.warnings.map((message) => ({ ...place, message, rule: 'inputs' })),
  ];
  const blocks = plan.blocks.map((block): BlockOutcome => ({ block, status: 'skipped', failures: [] }));
  for (const { blockIndex, ...note } of plan.errors)
    blocks[blockIndex]?.failures.push({ ...note, output: '' });

  for (const [index, run] of execution.runs.entries()) {
    const outcome = blocks[index] as BlockOutcome;
    const verdict = judgeBlock(plan, index, run);
    for (const warning of verdict.warnings) warnings.push(warning);
    Object.assign(outcome, { run, status: 'passed', duration: execution.durations[index] });
    if (!verdict.failure) continue;
    const { line, column } = outcome.block;
    const message = [verdict.failure.message, ...(run.hints ?? [])].join('\n');
    outcome.failures.push({
      ...verdict.failure,
      line,
      column,
      message,
      output: run.laterOutput ?? outputOf(run),
    });
    // Stored results can go on past a block that no longer passes. Had they just run, they would not.
    if (execution.cached) break;
  }

  for (const outcome of blocks) if (outcome.failures.length > 0) outcome.status = 'failed';
  const failures = blocks.flatMap((outcome) => outcome.failures);
  return {
    name: plan.name,
    text: plan.page.text,
    cached: execution.cached,
    cancelled: failures.some(({ rule }) => rule === 'cancelled'),
    blocks,
    failures,
    warnings: warnings.sort((a, b) => a.line - b.line),
  };
}

/** For a file that has something to report, though none of it was looked at as a block. */
export function emptyOutcome(name: string, text: string): Outcome {
  return { name, text, cached: false, cancelled: false, blocks: [], failures: [], warnings: [] };
}

export function allPass(plan: Plan, runs: BlockRun[]): boolean {
  return (
    runs.length === plan.blocks.length && runs.every((run, index) => !judgeBlock(plan, index, run).failure)
  );
}
