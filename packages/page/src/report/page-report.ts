import type { Outcome } from '../judge/page.js';
import { outputOf } from '../result/types.js';

/** What happened to one `exec` block. */
export interface BlockReport {
  /** The line of its opening fence. */
  line: number;
  status: 'passed' | 'failed' | 'skipped';
  /** Null if it has none: it was skipped, stopped, saved or left running. */
  exitCode: number | null;
  /** All of it, as plain text, without prompts or commands. */
  output: string;
  /** Why it failed, if it did. */
  message?: string;
  /** Under `match`: each stretch of written output that differs. In `diff`, `-` is written and `+` is real. */
  mismatches?: { line: number; diff: string }[];
}

/** What happened to one page. */
export interface PageReport {
  /** From the project root. Empty for Markdown with no file behind it. */
  path: string;
  /** Whether the results came from the cache, so that no shell started. */
  cached: boolean;
  blocks: BlockReport[];
  warnings: { line: number; message: string }[];
  /** Why the page failed, when it could not be read as far as its blocks. */
  message?: string;
}

export function toReport({ name, cached, blocks, warnings, failures: [first] }: Outcome): PageReport {
  return {
    path: name,
    cached,
    blocks: blocks.map(({ block, status, run, failures }) => ({
      line: block.line,
      status,
      exitCode: (status === 'failed' ? run?.laterExitCode : undefined) ?? run?.exitCode ?? null,
      output: run ? outputOf(run) : '',
      ...(failures.length > 0 && {
        message: failures.flatMap(({ message, diff = [] }) => [message, ...diff]).join('\n'),
      }),
      ...(failures.some(({ diff }) => diff) && {
        mismatches: failures.map(({ line, diff = [] }) => ({ line, diff: diff.join('\n') })),
      }),
    })),
    warnings: warnings.map(({ line, message }) => ({ line, message })),
    ...(first && blocks.length === 0 && { message: first.message }),
  };
}
