import { findMismatches, judgeBlock, plural } from '#page';
import { showDuration } from '../blocks/guard.js';
import type { Layer } from '../blocks/task.js';

const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 1000;

/** `retry`: run the block again, in the same shell, until it passes or the time is up. */
export const retrying: Layer = async (task, next) => {
  const { plan, index, block, wait } = task;
  const { retry } = block.settings;
  if (retry === undefined) return next(task);
  const deadline = performance.now() + retry;
  // Stopping a try at forbidden output would take its shell with it, so that is judged afterwards.
  const unwatched = { ...task, block: { ...block, settings: { ...block.settings, forbid: undefined } } };
  let setupFaults: Awaited<ReturnType<typeof next>>['setupFaults'];
  for (let tries = 1; ; tries++) {
    const run = await next(unwatched);
    setupFaults ??= run.setupFaults;
    if (setupFaults) run.setupFaults = setupFaults;
    if (run.stop || run.shellExited) return run;
    if (!judgeBlock(plan, index, run).failure && findMismatches(block, run).length === 0) return run;
    const left = deadline - performance.now();
    if (left <= 0)
      return {
        ...run,
        hints: [
          `This was the last of ${plural(tries, 'run')} in ${showDuration(retry)}. If it needs longer, raise \`retry\`.`,
        ],
      };
    await wait(Math.min(FIRST_PAUSE_MS * tries, LONGEST_PAUSE_MS, left));
  }
};
