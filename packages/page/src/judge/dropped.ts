import { hasUnknownPrompt } from '../pasted/prompts.js';
import { looksLikeReplInput } from '../pasted/repl.js';
import { type Block, holdsText, type Note, type Plan } from '../plan/types.js';
import { type BlockRun, outputOf } from '../result/types.js';

const ERREXIT = /\bset\s+(?:[-+]\w+\s+(?:\w+\s+)?)*(?:-[a-zA-Z]*e|-o\s+errexit)/;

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

/** At the next block of a shell that `set -e` ended. */
export function noteLostState({ blocks, settings }: Plan, index: number, run: BlockRun): Note[] {
  if (!run.shellExited || !run.exitCode) return [];
  const block = blocks[index] as Block;
  const { session, fork } = block.settings;
  const isSameShell = (other: Block): boolean =>
    other.settings.session === session &&
    !holdsText(other.settings) &&
    (!other.settings.fork || other.settings.fork === fork);
  const sources = [
    ...settings.setup,
    ...blocks
      .slice(0, index + 1)
      .filter(isSameShell)
      .map(({ script }) => script),
  ];
  const next = blocks.slice(index + 1).find((other) => isSameShell(other) && other.settings.fork === fork);
  if (!next || block.endsFork || /\bexit\b/.test(block.script) || !sources.some((text) => ERREXIT.test(text)))
    return [];
  const message = `This block starts in a new shell, without the earlier folder and variables, because \`set -e\` ended the last one in the block on line ${block.line}. Put \`set +e\` before the command that is meant to fail.`;
  return [{ line: next.line, column: next.column, message, rule: 'lost-state' }];
}
