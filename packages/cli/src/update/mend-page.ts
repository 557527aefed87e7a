import {
  agrees,
  type Block,
  type BlockRun,
  digest,
  type Execution,
  type Failure,
  judgePage,
  listPassages,
  type Outcome,
  type Plan,
  type Runner,
} from '#core';
import { readPage } from '#markdown';
import { applyEdits, type Edit, mendBlock, splitLines } from './edits.js';

const UNWRITABLE =
  'The real output of this block cannot be written so that it reads back the same, so the block was left as it is. ' +
  'A line of it may look like a prompt, or there is no place for it. Put the output in a fence of its own below, with `exec-output`.';

export interface Mended {
  /** The page as it should be. */
  text: string;
  /** What is wrong with it even so. */
  outcome: Outcome;
}

/** Work out a page's new text, and prove by reading it back that only written output has changed. */
export async function mendPage(
  plan: Plan,
  execution: Execution,
  runner: Runner,
  recordsCodes: boolean,
): Promise<Mended> {
  const { path = '', text, fences } = plan.page;
  const file = splitLines(text);
  const { runs } = execution;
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
  const left: number[] = [];
  for (const [index, run] of runs.entries()) {
    const edits = run.stop ? [] : mendBlock(plan.blocks[index] as Block, run, fences, file, recordsCodes);
    if (!edits) left.push(index);
    else if (edits.length > 0) wanted.set(index, edits);
  }
  let next = wanted.size > 0 ? await replan([...wanted.values()].flat()) : plan;
  if (wanted.size > 0 && !readsBack(next, [...wanted.keys()])) {
    for (const [index, edits] of wanted) {
      if (readsBack(await replan(edits), [index])) continue;
      wanted.delete(index);
      left.push(index);
    }
    next = await replan([...wanted.values()].flat());
  }

  const judged = next && judgePage(next, { ...execution, cached: false });
  // An example that is broken must not have its new output recorded as right.
  if (!next || !judged || judged.failures.some(({ diff }) => !diff))
    return { text, outcome: judgePage(plan, execution) };
  const failures = left.map((index): Failure => {
    const { line, column } = next.blocks[index] as Block;
    return {
      line,
      column,
      rule: 'unwritable',
      message: UNWRITABLE,
      output: runs[index]?.commands.map(({ output }) => output).join('') ?? '',
    };
  });
  return { text: next.page.text, outcome: { ...judged, failures } };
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
      typing?.map(([, typed]) => typed),
    ]),
  ]);
}

function isTrue(block: Block, run: BlockRun): boolean {
  return (
    block.settings.match === false ||
    listPassages(block, run).every(({ written, real }) => agrees(written, real))
  );
}
