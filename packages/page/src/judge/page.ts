import type { Block, Fence, Note, Plan } from '../plan/types.js';
import { NOT_FOUND } from '../result/exit-codes.js';
import { type BlockRun, type Execution, outputOf } from '../result/types.js';
import { judgeBlock } from './block.js';
import { sortOutRemarks } from './remarks.js';
import { findMismatches } from './written.js';

const AUTO_HINT =
  'This fence runs only because of `auto`. To leave it out, write exec=false after its language.';
const ROOT_HINT = 'If `# ` is the prompt here, the old output was run as commands. Add prompt="# ".';
const NOT_THE_FENCE = /^(?:cancelled|cannot-run|invalid-frontmatter|after|setup|teardown|frozen|container)$/;

export interface Failure extends Note {
  /** The line of the command at fault, where there is one. */
  culprit?: number;
  /** What was printed, as plain text. */
  output: string;
  /** Lines that start with `-`, `+` or a space. */
  diff?: string[];
}

export interface BlockOutcome {
  block: Block;
  status: 'passed' | 'failed' | 'skipped';
  /** Nothing if it never ran. */
  run?: BlockRun;
  failures: Failure[];
  duration?: number;
  /** Why it was skipped, if no block above it failed. */
  excuse?: string;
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
  /** The earlier page of its series that failed. */
  cause?: Outcome;
}

export function judgePage(plan: Plan, execution: Execution): Outcome {
  const [first] = plan.blocks;
  const place = { line: first?.line ?? 1, column: first?.column ?? 1 };
  const warnings = [
    ...plan.warnings,
    ...execution.warnings.map((message) => ({ ...place, message, rule: 'inputs' })),
  ];
  const { excuse, cause } = execution;
  if (excuse) warnings.push({ ...place, ...excuse });
  const blocks = plan.blocks.map(
    (block): BlockOutcome => ({ block, status: 'skipped', failures: [], excuse: excuse?.rule }),
  );
  for (const { blockIndex, ...note } of plan.errors)
    blocks[blockIndex]?.failures.push({ ...note, output: '' });

  for (const [index, run] of execution.runs.entries()) {
    const outcome = blocks[index] as BlockOutcome;
    const verdict = judgeBlock(plan, index, run);
    for (const warning of verdict.warnings) warnings.push(warning);
    const { block } = outcome;
    const { column } = block;
    Object.assign(outcome, {
      ...sortOutRemarks(block, run),
      ...(run.lacking ? { status: 'skipped', excuse: 'requires' } : { status: 'passed' }),
      duration: execution.durations[index],
    });
    if (!verdict.failure) {
      // The page went on, since what is written changes nothing that runs.
      outcome.failures = findMismatches(block, run).map((mismatch) => ({ ...mismatch, column, output: '' }));
      continue;
    }
    const message = [verdict.failure.message, ...(run.hints ?? [])].join('\n');
    outcome.failures.push({
      ...verdict.failure,
      line: verdict.failure.line ?? block.line,
      column,
      message,
      output: run.laterOutput ?? outputOf(run),
    });
    // Stored results can go on past a block that no longer passes. Had they just run, they would not.
    if (execution.cached) break;
  }

  for (const outcome of blocks) {
    const last = outcome.failures.at(-1);
    if (last) outcome.status = 'failed';
    if (last && mayShowRoot(outcome)) last.message += `\n${ROOT_HINT}`;
    if (last && outcome.block.isAuto && !NOT_THE_FENCE.test(last.rule)) last.message += `\n${AUTO_HINT}`;
  }
  const failures = blocks.flatMap((outcome) => outcome.failures);
  return {
    name: plan.name,
    text: plan.page.text,
    cached: execution.cached,
    cancelled: failures.some(({ rule }) => rule === 'cancelled'),
    blocks,
    failures,
    warnings: warnings.sort((a, b) => a.line - b.line),
    ...(cause && { cause: judgePage(cause.plan, cause.execution) }),
  };
}

function mayShowRoot({ block, run }: BlockOutcome): boolean {
  const isMissing = run?.commands.some(({ exitCode }) => exitCode === NOT_FOUND) === true;
  return isMissing && !block.session && block.settings.transcript && block.script.startsWith('# ');
}

/** For a file that has something to report, though none of it was looked at as a block. */
export function emptyOutcome(name: string, text: string): Outcome {
  return { name, text, cached: false, cancelled: false, blocks: [], failures: [], warnings: [] };
}

/** For a Markdoc page, which no plugin of ours sees. */
export function warnOfMarkdoc(name: string, fences: Fence[]): Outcome {
  const message =
    'This block was not run, because astro-bash-exec does not read Markdoc. Move it to a .md or .mdx page.';
  const warnings = fences
    .filter(({ meta }) => /\bexec\b(?!="?false)/.test(meta))
    .map(({ line, column }) => ({ line, column, message, rule: 'not-run' }));
  return { ...emptyOutcome(name, ''), warnings };
}

/** Pages that others wait for have to show as failed, even if they were not asked for or had passed before. */
export function withCauses(outcomes: Outcome[]): Outcome[] {
  const pages = new Map(outcomes.map((outcome) => [outcome.name, outcome]));
  for (const { cause } of outcomes) {
    if (cause && !pages.get(cause.name)?.failures.length) pages.set(cause.name, cause);
  }
  return [...pages.values()];
}

/** Whether every block ran as it should. Written output may still differ. */
export function allPass(plan: Plan, runs: BlockRun[]): boolean {
  return (
    runs.length === plan.blocks.length && runs.every((run, index) => !judgeBlock(plan, index, run).failure)
  );
}
