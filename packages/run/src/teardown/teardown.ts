import type { Block, Plan } from '#page';
import { type BlockRun, judgeBlock, outputOf } from '#page';
import type { Shell } from '#shell';
import { runSource } from '../blocks/foreground.js';
import type { Shells } from '../blocks/shells.js';
import { startShell } from '../blocks/start.js';
import type { Supervisor } from '../blocks/supervisor.js';

/**
 * Run `teardown` in the page's shell or, if that is gone, in a new one. It is not cancelled with its page.
 * Gives what the last block has to report, if it failed.
 */
export async function tearDown(
  plan: Plan,
  last: number,
  shells: Shells,
  supervisor: Supervisor,
): Promise<Required<Pick<BlockRun, 'stop' | 'laterOutput'>> | undefined> {
  const { teardown, timeout, strict } = plan.settings;
  const { workspace } = shells;
  const { line, column, fenceIndex } = plan.blocks[last] as Block;
  let shell: Shell | undefined = shells.mainShell;
  let failed: Awaited<ReturnType<typeof tearDown>>;
  if (teardown.length > 0) supervisor.announce('teardown', last, plan.blocks[last] as Block);
  for (const script of teardown) {
    const settings = { exit: [0], strict, timeout, transcript: false, maxLines: 1 };
    const block: Block = { line, column, fenceIndex, lang: 'bash', highlighterMeta: [], script, settings };
    const run = await supervisor.guard(
      'teardown',
      { index: last, block, signal: undefined },
      async (guard) => {
        if (!shell) {
          const started = await startShell({ ...plan.settings, setup: [] }, workspace, guard);
          if (!('shell' in started)) return started;
          shell = started.shell;
        }
        return runSource(script, shell, workspace, guard, { keepsStatus: true });
      },
    );
    if (run.stop || run.shellExited) {
      shells.abandon(shell);
      shell = undefined;
    }
    const { failure } = judgeBlock({ ...plan, blocks: [block] }, 0, run);
    if (!failure) continue;
    const message = `\`teardown\` failed at the end of the page. ${failure.message.replace(/\.( [A-Z].*)?$/s, '.')} Fix the \`teardown\` option.`;
    failed ??= { stop: { rule: 'teardown', message }, laterOutput: outputOf(run) };
  }
  return failed;
}
