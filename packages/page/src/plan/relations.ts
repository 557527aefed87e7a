import type { Meta } from '../options/meta.js';
import { showsCommands } from './fences.js';
import { type Block, type Fence, holdsText, type Plan } from './types.js';

/** If the fence is written output, give it to its block. Returns whether it is. */
export function attachOutput(plan: Plan, fenceIndex: number, meta: Meta): boolean {
  const fence = plan.page.fences[fenceIndex] as Fence;
  const isNamed = meta.exec === undefined && plan.settings.outputFences.includes(fence.lang.toLowerCase());
  if (!meta.isOutput && !isNamed) return false;
  const position = plan.blocks.findLastIndex(({ settings }) => !holdsText(settings));
  const block = plan.blocks[position];
  const texts = new Set(plan.blocks.slice(position + 1).map((text) => text.fenceIndex));
  const start = (block?.fenceIndex ?? fenceIndex) + 1;
  const between = plan.page.fences.slice(start, fenceIndex);
  const others = between.filter((_, offset) => !texts.has(start + offset));
  const isNext = block !== undefined && others.length === 0;
  const warn = (reason: string): void =>
    void plan.warnings.push({
      line: fence.line,
      column: fence.column,
      message: `This fence was left as it is written, because ${reason}`,
      rule: 'not-run',
    });
  if (!meta.isOutput && !(isNext && [...between, fence].every(({ follows }) => follows))) {
    if (isNext)
      warn(
        "text parts it from the block above. Add `exec-output` if it is that block's output, or else exec=false.",
      );
    return false;
  }
  const parting = others.findLast(showsCommands);
  if (block && !block.outputFence && !parting) {
    const follows = between.length === 0 && fence.follows === true;
    block.outputFence = { ...fence, fenceIndex, follows, highlighterMeta: meta.rest };
    return true;
  }
  const cause = !block
    ? 'no block above it runs'
    : block.outputFence
      ? 'the block above already has its output'
      : `the commands above it, on line ${parting?.line}, do not run`;
  warn(`${cause}. Add \`exec\` to the block that prints it, or remove \`exec-output\`.`);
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
