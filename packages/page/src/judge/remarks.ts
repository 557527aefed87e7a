import type { Block } from '../plan/types.js';
import type { BlockRun } from '../result/types.js';
import { COMMENT } from '../session/prompts.js';
import { readingOf } from './reading.js';
import { spansOf } from './spans.js';

/** A pasted session as it is shown: with the `# ` lines that are remarks, and without those that are old output. */
export function sortOutRemarks(block: Block, run: BlockRun): { block: Block; run: BlockRun } {
  const { session } = block;
  if (!session?.lines.some((line) => COMMENT.test(line))) return { block, run };
  const scriptLines = block.script.split('\n');
  const shown = new Map(session.origins.map((origin, index) => [origin, scriptLines[index] ?? '']));
  for (const { exchange, end } of readingOf(block, run)) {
    for (let index = exchange.from; index < exchange.end; index++) {
      const line = session.lines[index] ?? '';
      if (index >= end && COMMENT.test(line)) shown.set(index, line);
      else shown.delete(index);
    }
  }
  const origins = [...shown.keys()].sort((a, b) => a - b);
  const script = origins.map((origin) => shown.get(origin)).join('\n');
  const shownBefore = (scriptLine: number): number =>
    scriptLine === 0
      ? 0
      : origins.findLastIndex(
          (origin) => scriptLine >= scriptLines.length || origin <= (session.origins[scriptLine - 1] ?? 0),
        ) + 1;
  const spans = spansOf(run);
  return {
    block: { ...block, script, session: { ...session, script, origins } },
    run: {
      ...run,
      commands: run.commands.map((command, index) => ({
        ...command,
        lines: shownBefore(spans[index]?.to ?? 0) - shownBefore(spans[index]?.from ?? 0),
      })),
      faults: run.faults?.map((fault) => ({
        ...fault,
        line: origins.indexOf(session.origins[fault.line] ?? 0),
      })),
    },
  };
}
