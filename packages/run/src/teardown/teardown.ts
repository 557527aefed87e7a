import { type Block, type BlockRun, judgeBlock, outputOf, type Plan, type Stop } from '#page';
import type { Shell } from '#shell';
import { runSource } from '../blocks/foreground.js';
import type { Guard } from '../blocks/guard.js';
import type { Shells } from '../blocks/shells.js';
import { runSetup, SHELL_START_MS, startShell } from '../blocks/start.js';
import type { Supervisor } from '../blocks/supervisor.js';

const UNSET = /(\S+): unbound variable/;

export interface TeardownFailure {
  stop: Stop;
  laterOutput: string;
}

interface Ending {
  /** The index of the last block that ran. */
  last: number;
  /** Whether the page got to its end. */
  passed: boolean;
  /** Whether a block was left out for a program that it `requires`. */
  hasGap: boolean;
}

/**
 * Run `teardown` in the page's shell or, if that is gone, in one that goes on from its last finished command.
 * It is not cancelled with its page.
 */
export async function tearDown(
  plan: Plan,
  ending: Ending,
  shells: Shells,
  supervisor: Supervisor,
): Promise<TeardownFailure | undefined> {
  const { settings } = plan;
  const { last, passed } = ending;
  const { workspace } = shells;
  const lastBlock = plan.blocks[last] as Block;
  const scripts = scriptsOf(plan, ending);
  let shell = shells.mainShell;
  const hasForked = plan.blocks.slice(0, last + 1).some((block) => block.settings.fork);
  // With no shell of its own and no side trip, the page has run nothing.
  if (scripts.length === 0 || (!shell && !hasForked)) return undefined;
  // What did not run set no variables, and with an empty $WORK, `rm -rf $WORK/*` is another command.
  let forbidsUnset = !passed || ending.hasGap || shells.hasLostState;

  const prepare = async (guard: Guard): Promise<Shell> => {
    if (shell?.isReady) return shell;
    const state = shell?.lastState();
    guard.restart(SHELL_START_MS);
    const started = await startShell(settings, workspace, guard, { state, keepsState: true });
    const isSetUp = !state && Array.isArray(await runSetup(settings, started, workspace, guard));
    forbidsUnset ||= !isSetUp;
    guard.restart(settings.timeout);
    return started;
  };

  supervisor.announce('teardown', last, lastBlock);
  let failed: TeardownFailure | undefined;
  for (const script of scripts) {
    const block = toBlock(script, lastBlock, plan);
    const run = await supervisor.guard(
      'teardown',
      { index: last, block, signal: undefined },
      async (guard) => {
        shell = await prepare(guard);
        return runSource(script, shell, workspace, guard, { keepsStatus: true, forbidsUnset });
      },
    );
    const cause = findCause({ ...plan, blocks: [block] }, run, forbidsUnset);
    if (!cause) continue;
    const message = `\`teardown\` failed at the end of the page. ${cause}`;
    failed ??= { stop: { rule: 'teardown', message }, laterOutput: outputOf(run) };
  }
  return failed;
}

/** A page of a series that was never reached has nothing to undo, and its folder and variables are not there. */
function scriptsOf({ earlier = [], settings }: Plan, { last, passed }: Ending): string[] {
  let blocks = 0;
  const ended = earlier.findIndex((page) => {
    blocks += page.blocks.length;
    return last < blocks;
  });
  if (passed || ended === -1) return settings.teardown;
  const reached = earlier.slice(0, ended + 1).flatMap((page) => page.settings.teardown);
  return settings.teardown.filter((script) => reached.includes(script));
}

function toBlock(script: string, { line, column, fenceIndex }: Block, plan: Plan): Block {
  const { strict, timeout } = plan.settings;
  const settings = { exit: [0], strict, timeout, transcript: false, maxLines: 1 };
  return { line, column, fenceIndex, lang: 'bash', highlighterMeta: [], script, settings };
}

/** Why it failed, with the cure. */
function findCause(plan: Plan, run: BlockRun, forbidsUnset: boolean): string | undefined {
  // Not by the exit code: it can be a subshell's error, and an EXIT trap can make it 0.
  const name = forbidsUnset && UNSET.exec(outputOf(run))?.[1]?.replace(/^\$/, '');
  if (name)
    return `It stopped at $${name}, which is unset, as a part of the page did not run or its shell ended. Set it in \`setup\` or, if an empty value does no harm, write \${${name}-}.`;
  if (run.stop) return run.stop.message;
  const { failure } = judgeBlock(plan, 0, run);
  // A block's cures do not apply, so only the first sentence is kept.
  return (
    failure &&
    `${failure.message.replace(/\.( [A-Z].*)?$/s, '.')} Fix the \`teardown\` option or, if that may fail, add \`|| true\`.`
  );
}
