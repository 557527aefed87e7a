import { lineAt } from '../plan/block.js';
import type { Block, Note } from '../plan/types.js';
import type { BlockRun } from '../result/types.js';
import type { DoubtKind } from '../session/doubts.js';
import { readingOf } from './reading.js';

const DROPPED = 'This line looks like input, but was taken for old output and did not run.';
const OR_DELETE = 'If it is old output, delete it.';
const MESSAGES: Record<DoubtKind, string> = {
  repl: `${DROPPED} Add \`repl\` to have it typed into the program, with its prompt if that is not a usual one, as in repl="calc> ". ${OR_DELETE}`,
  command: `${DROPPED} If it is a command, give it the prompt and the indent of the first one, or name its own in \`prompt\`. ${OR_DELETE}`,
  answer: `${DROPPED} If it answers a question, add an \`answer\`, as in answer="Name: => shop". ${OR_DELETE}`,
  stdin: `${DROPPED} If the command is to read it, use a heredoc, or \`stdin\`. ${OR_DELETE}`,
  remark: `This line, or its end, looks like a comment, but stands in output that does not have it. If it is a comment, move it above the command, behind \`# \`. If it is a command for root, add prompt="# ". ${OR_DELETE}`,
};

/** For each command, the first line under it that may be input which did not run. */
export function noteDoubts(block: Block, run: BlockRun): Note[] {
  if (!block.session?.exchanges.some(({ from, end }) => from < end)) return [];
  return readingOf(block, run).flatMap(({ doubts: [doubt] }) =>
    doubt
      ? {
          line: lineAt(block, doubt.at),
          column: block.column,
          message: MESSAGES[doubt.kind],
          rule: 'not-run',
        }
      : [],
  );
}
