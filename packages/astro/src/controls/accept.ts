import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import {
  type BlockOutcome,
  blocksUpTo,
  identityOf,
  type LatestRun,
  type SharedRuns,
  staysInScratch,
} from '#core';
import { readPage } from '#markdown';
import { differs, mendPage, replaceFile } from '#markdown/update';

export function canAccept({ block, run, status }: BlockOutcome): boolean {
  return status === 'failed' && run !== undefined && differs(block, run);
}

/** Do for one block what `update --exit-codes` would. Says why not, if it did not. */
export async function accept(
  run: LatestRun,
  blockIndex: number,
  runs: SharedRuns,
): Promise<string | undefined> {
  const { runner } = runs;
  const { path } = run;
  const { text } = run.plan.page;
  if (!isUtf8(readFileSync(path)))
    return 'This file is not in UTF-8, so it was left as it is. Save it as UTF-8.';
  // The site's own plugins may have changed the blocks that ran, and only the file can be edited.
  const plan = runner.plan(await readPage(path, text, runner.project));
  if (identityOf(plan) !== run.identity)
    return 'The blocks that ran are not as they stand in the file, perhaps because a plugin changes them, so it was left as it is. Use `astro-bash-exec update`.';

  const holdsUpOthers = await holdsUpRiskyBlocks(run, blockIndex, runs);
  const options = { recordsCodes: true, only: blockIndex, holdsUpOthers };
  const mended = await mendPage(plan, await run.result, runner, options);
  if (mended.text !== text) return replaceFile(path, text, mended.text);
  const { failures } = mended.outcome;
  const failure = failures.find(({ rule }) => rule === 'unwritable');
  const broken = failures.find(({ diff }) => !diff);
  if (failure || !broken) return failure?.message ?? 'This block has nothing to accept.';
  return `The file was left as it is, because the block at line ${broken.line} fails. Fix that first: ${broken.message}`;
}

/** Once a code is recorded, the blocks and pages that it held up run at once. They may work in the author's files. */
async function holdsUpRiskyBlocks(
  { plan }: LatestRun,
  blockIndex: number,
  runs: SharedRuns,
): Promise<boolean> {
  const waiting = runs.all().filter(({ execution }) => execution?.cause?.plan.name === plan.name);
  const heldUp = [...(blockIndex < plan.blocks.length - 1 ? [plan] : []), ...waiting.map((run) => run.plan)];
  const series = await Promise.all(heldUp.map((page) => runs.runner.withSeries(page)));
  return series.some((page) => !staysInScratch({ ...page, blocks: blocksUpTo(page) }));
}
