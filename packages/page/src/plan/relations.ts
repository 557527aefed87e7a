import type { Meta } from '../options/meta.js';
import { type Block, type Fence, holdsText, type Plan } from './types.js';

/** If the fence is written output, give it to its block. Returns whether it is. */
export function attachOutput(plan: Plan, fenceIndex: number, meta: Meta): boolean {
  const fence = plan.page.fences[fenceIndex] as Fence;
  const isNamed = meta.exec === undefined && plan.settings.outputFences.includes(fence.lang.toLowerCase());
  if (!meta.isOutput && !isNamed) return false;
  const block = plan.blocks.findLast(({ settings }) => !holdsText(settings));
  const isNext = block?.fenceIndex === fenceIndex - 1;
  const follows = isNext && fence.follows === true;
  const warn = (message: string): void =>
    void plan.warnings.push({ line: fence.line, column: fence.column, message, rule: 'not-run' });
  if (!meta.isOutput && !follows) {
    if (isNext)
      warn(
        "This fence was left as it is written, because text parts it from the block above. Add `exec-output` if it is that block's output, or else exec=false.",
      );
    return false;
  }
  if (block && !block.outputFence)
    block.outputFence = { ...fence, fenceIndex, follows, highlighterMeta: meta.rest };
  else
    warn(
      `This fence was left as it is written, because ${block ? 'the block above already has its output' : 'no block above it runs'}. Add \`exec\` to the block that prints it, or remove \`exec-output\`.`,
    );
  return true;
}

/** Tie `edit` blocks to those that open the editor, and find where each side trip ends. */
export function relateBlocks(plan: Plan): void {
  const lastOfFork = new Map<string | Block, Block>();
  let opener: Block | undefined;
  for (const [blockIndex, block] of plan.blocks.entries()) {
    const { line, column, settings, typing } = block;
    const refuse = (message: string): void =>
      void plan.errors.push({ line, column, message, rule: 'invalid-block', blockIndex });
    if (settings.edit && opener && !opener.settings.background)
      opener.edits = [...(opener.edits ?? []), block.script];
    else if (settings.edit)
      refuse(
        '`edit` needs a block above it that opens an editor, and is not `background`. Add one, or use `save=path`.',
      );
    if (!holdsText(settings)) opener = block;

    if (settings.fork) lastOfFork.set(settings.fork === true ? block : settings.fork, block);
    if (settings.fork && plan.settings.cwd !== undefined) refuse(FORK_WITH_CWD);
    if (settings.answer || settings.repl) plan.settings.types = true;
    if (settings.repl && !typing?.length)
      refuse(
        '`repl` found nothing to type. Paste the session with `$ ` before the command and the program\'s own prompt before each line, or name that prompt, as in repl="calc> ".',
      );
  }
  for (const block of lastOfFork.values()) block.endsFork = true;
}

export const FORK_WITH_CWD =
  '`fork` does not work with `cwd`, because it cannot undo changes to your own files. Use `files` in place of `cwd`.';
