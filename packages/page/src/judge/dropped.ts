import { hasUnknownPrompt } from '../pasted/prompts.js';
import { looksLikeReplInput } from '../pasted/repl.js';
import type { Block, Note } from '../plan/types.js';
import { type BlockRun, outputOf } from '../result/types.js';

/** Lines under a command that look like input, and that the command did not print. */
export function noteDroppedInput(block: Block, run: BlockRun): Note[] {
  const { session, column } = block;
  let output: string | undefined;
  return (session?.exchanges ?? []).flatMap(({ command, scriptLine, from, to }) => {
    if (block.typing?.some(([line]) => line === scriptLine)) return [];
    const lines = session?.lines.slice(from, to) ?? [];
    const offset = lines.findIndex((line) => {
      if (!looksLikeReplInput(line, command) && (!hasUnknownPrompt(line) || /^[>→]|^[^$]*% /.test(line)))
        return false;
      output ??= outputOf(run);
      return !output.includes(line.trim());
    });
    if (offset === -1) return [];
    const cure = looksLikeReplInput(lines[offset] ?? '', command)
      ? 'Add `repl` to have it typed into the program'
      : 'If it starts with a prompt, name that in `prompt`';
    const message = `This line looks like input, but was taken for old output and did not run. ${cure}.`;
    return { line: block.line + 1 + from + offset, column, message, rule: 'not-run' };
  });
}
