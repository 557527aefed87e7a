import { type Block, holdsText, type Note, type Plan } from '../plan/types.js';
import type { BlockRun } from '../result/types.js';

const ERREXIT = /\bset\s+(?:[-+]\w+\s+(?:\w+\s+)?)*(?:-[a-zA-Z]*e|-o\s+errexit)/;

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
