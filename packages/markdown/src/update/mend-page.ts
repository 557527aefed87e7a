import {
  agrees,
  type Block,
  type BlockRun,
  digest,
  type Execution,
  type Failure,
  findObstacle,
  judgePage,
  lineOfCommand,
  listPassages,
  listUnexpected,
  type Outcome,
  outputOf,
  type Plan,
  type Runner,
  toLines,
} from '#core';
import { readPage } from '../read-lazily.js';
import { applyEdits, type Edit, splitLines } from './edits.js';
import { mendBlock, UNWRITABLE } from './mend-block.js';

const WOULD_GO_ON =
  'Its exit code was not recorded, because what comes after it would then run, and may do so in your own files. If the code is right, write it yourself.';

const NEEDS_NOTHING = /^\s*(?:#.*|(?:echo|printf|seq) [^$`*?<|;&~]*)?$/;

export interface MendOptions {
  /** Also write the exit codes that the page does not allow. */
  recordsCodes: boolean;
  /** Change only the block of this index. */
  only?: number;
  /** A later page waits for this one, and may work in the author's files. */
  holdsUpOthers?: boolean;
}

export interface Recorded {
  /** In the page as it was. */
  line: number;
  code: number;
  lastLine: string | undefined;
}

export interface Mended {
  /** The page as it should be. */
  text: string;
  /** What is wrong with it even so. */
  outcome: Outcome;
  recorded: Recorded[];
}

/** Whether what is written for a block, or its exit code, differs from its run. */
export function differs(block: Block, run: BlockRun): boolean {
  return !run.stop && (!isTrue(block, run) || listUnexpected(block, run).length > 0);
}

/** Work out a page's new text, and prove by reading it back that only written output has changed. */
export async function mendPage(
  plan: Plan,
  execution: Execution,
  runner: Runner,
  { recordsCodes, only, holdsUpOthers }: MendOptions,
): Promise<Mended> {
  const { path = '', text, fences } = plan.page;
  const file = splitLines(text);
  // Results that only stand in for a run are no reason to change a page.
  const runs = execution.excuse ? [] : execution.runs;
  const codesOf = (index: number): number[] =>
    recordsCodes ? listUnexpected(plan.blocks[index] as Block, runs[index] as BlockRun) : [];
  const replan = async (edits: Edit[]): Promise<Plan | undefined> =>
    readPage(path, applyEdits(file, edits), runner.project).then(
      (page) => runner.plan(page),
      () => undefined,
    );
  const readsBack = (next: Plan | undefined, indexes: number[]): next is Plan =>
    next?.errors.length === 0 &&
    skeletonOf(next) === skeletonOf(plan) &&
    indexes.every((index) => isTrue(next.blocks[index] as Block, runs[index] as BlockRun));

  const wanted = new Map<number, Edit[]>();
  const left = new Map<number, string>();
  for (const [index, run] of runs.entries()) {
    if (run.stop || (only ?? index) !== index) continue;
    const edits = mendBlock(plan.blocks[index] as Block, run, codesOf(index), fences, file);
    if (edits.length === 0) continue;
    const codes = codesOf(index);
    const isLastRun = only === undefined && index === runs.length - 1 && runs.length < plan.blocks.length;
    const wouldGoOn = codes.length > 0 && (isLastRun || holdsUpOthers);
    const obstacle =
      findObstacle(plan, index, run, codes) ??
      describeGap(plan, runs, index) ??
      (wouldGoOn ? WOULD_GO_ON : edits);
    if (typeof obstacle === 'string') left.set(index, obstacle);
    else wanted.set(index, obstacle);
  }
  let next = wanted.size > 0 ? await replan([...wanted.values()].flat()) : plan;
  if (wanted.size > 0 && !readsBack(next, [...wanted.keys()])) {
    for (const [index, edits] of wanted) {
      if (readsBack(await replan(edits), [index])) continue;
      wanted.delete(index);
      left.set(index, UNWRITABLE);
    }
    next = await replan([...wanted.values()].flat());
  }

  const judged = next && judgePage(next, { ...execution, runs, cached: false });
  const explain = ({ blocks }: Plan, index: number, reason: string): Failure => ({
    line: blocks[index]?.line ?? 1,
    column: blocks[index]?.column ?? 1,
    rule: 'unwritable',
    message: `This block was left as it is. ${reason}`,
    output: outputOf(runs[index] as BlockRun),
  });
  const isBroken = ({ failures }: { failures: Failure[] }): boolean => failures.some(({ diff }) => !diff);
  // An example that is broken must not have its new output recorded as right.
  if (!next || !judged || judged.blocks.some((block, index) => isBroken(block) && index <= (only ?? index))) {
    const outcome = judgePage(plan, execution);
    const culprit = judged?.blocks.findIndex(isBroken) ?? -1;
    const reason = left.has(culprit) && codesOf(culprit).length > 0 ? left.get(culprit) : undefined;
    const failures = [
      ...outcome.failures,
      ...(reason ? [{ ...explain(plan, culprit, reason), output: '' }] : []),
    ];
    return { text, outcome: { ...outcome, failures }, recorded: [] };
  }
  const failures = [...left].map(([index, reason]) => explain(next, index, reason));
  const recorded = [...wanted.keys()].flatMap((index) =>
    codesOf(index).map((command) =>
      describeCode(plan.blocks[index] as Block, runs[index] as BlockRun, command),
    ),
  );
  return { text: next.page.text, outcome: { ...judged, failures }, recorded };
}

/** Output that may be missing what a block above would have done is not the page's real output. */
function describeGap({ blocks }: Plan, runs: BlockRun[], index: number): string | undefined {
  const gap = runs.findIndex(({ lacking }) => lacking);
  const lines = blocks[index]?.script.split('\n') ?? [];
  if (gap === -1 || gap > index || lines.every((line) => NEEDS_NOTHING.test(line))) return undefined;
  return `It may depend on the block on line ${blocks[gap]?.line}, which did not run. Install ${runs[gap]?.lacking?.join(', ')}, and update again.`;
}

function describeCode(block: Block, run: BlockRun, command: number): Recorded {
  return {
    line: lineOfCommand(block, run, command) ?? block.line,
    code: run.commands[command]?.exitCode ?? run.exitCode ?? 0,
    lastLine: toLines(block.session ? (run.commands[command]?.output ?? '') : outputOf(run)).at(-1),
  };
}

/** All of a page's fences but their written output. */
function skeletonOf({ page, blocks }: Plan): string {
  const ours = new Set(
    blocks.flatMap(({ fenceIndex, outputFence }) => [fenceIndex, outputFence?.fenceIndex]),
  );
  return digest([
    page.fences.map(({ lang, source }, index) => [lang, ours.has(index) || source]),
    blocks.map(({ session, script, typing }) => [
      session?.exchanges.map(({ command }) => command) ?? script,
      typing?.map(([, { lines }]) => lines),
    ]),
  ]);
}

function isTrue(block: Block, run: BlockRun): boolean {
  const { match } = block.settings;
  return (
    match === false || listPassages(block, run).every(({ written, real }) => agrees(written, real, match))
  );
}
