import type { CommandResult, Fault } from '#shell';
import type { Plan } from '../plan/types.js';
import { stripColours } from '../text/style.js';

/** Why a block failed, whatever its exit code. */
export interface Stop {
  rule: string;
  message: string;
  /** Where to report it, if not at the block's fence. */
  line?: number;
}

/** What one block did. Plain data, already masked. A cache entry is a list of these. */
export interface BlockRun {
  commands: CommandResult[];
  exitCode: number | null;
  faults?: Fault[];
  /** Faults in `setup`, if this block started a shell. */
  setupFaults?: Fault[];
  shellExited?: true;
  /** The code that an EXIT trap gave the shell, after this its last block. */
  trapExitCode?: number;
  /** A `background` block that got ready. */
  running?: true;
  /** The code with which it ended after that, before the page did. */
  laterExitCode?: number;
  /** For each `edit` text that the block saved, the file's name. */
  edited?: string[];
  /** A `fork` block that ran beside a server of the page, which has no copy. */
  sharesServer?: true;
  /** The programs in its `requires` that were missing, so that it did not run. */
  lacking?: string[];
  // The rest belong to failures, so they are never stored.
  stop?: Stop;
  /** Like `stop`, for a block that ran to its end. */
  refusal?: Stop;
  laterOutput?: string;
  hints?: string[];
  /** A hint has the cure, so none that only accepts the failure is offered. */
  hasCure?: true;
}

/** What a page did. The runs end at the first block that failed. */
export interface Execution {
  runs: BlockRun[];
  cached: boolean;
  /** Milliseconds for each block that ran. */
  durations: number[];
  warnings: string[];
  /** Why the page was not run, though none of its blocks failed. */
  excuse?: Stop;
  /** The earlier page of its series that failed. */
  cause?: { plan: Plan; execution: Execution };
}

/**
 * `block` and `block-end` come around each block, however it ends. If the block has to run `setup` first, that
 * and a second `block` come between them. `teardown` has the line of the last block that ran.
 */
export type PhaseEvent = 'block' | 'block-end' | 'setup' | 'teardown';

export type RunEvent =
  | { type: 'start'; name: string; reason: string }
  | { type: 'slow'; name: string; line: number; seconds: number }
  | { type: PhaseEvent; name: string; line: number }
  /** Whole lines, plain and masked. */
  | { type: 'output'; name: string; line: number; text: string }
  /** A line about the pull or the build that the page waits for. */
  | { type: 'image'; name: string; text: string; done?: true }
  | { type: 'warning'; message: string };

export interface Listener {
  (event: RunEvent): void;
  /** Output and phase events cost time, so they are sent only on request. */
  wantsOutput?: boolean;
}

export const NOT_RUN: Execution = { runs: [], cached: false, durations: [], warnings: [] };

export function stoppedRun(rule: string, message: string): BlockRun {
  return { commands: [], exitCode: null, stop: { rule, message } };
}

export function outputOf(run: BlockRun): string {
  return stripColours(run.commands.map((command) => command.output).join(''));
}
