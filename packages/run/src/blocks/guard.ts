import type { Pattern, Stop } from '#page';
import { forbidden, PatternDeadline, tooSlow } from '#page';
import type { Ending } from '#shell';
import { Watch } from './watch.js';

const TICK_MS = 100;
const FIRST_NOTICE_MS = 3000;
const LATER_NOTICE_MS = 15_000;

/** What is running. `exit` is the end of a shell, with its EXIT trap. */
export type Phase = 'setup' | 'block' | 'teardown' | 'exit';

export interface GuardOptions {
  phase: Phase;
  timeout: number;
  forbid: Pattern[];
  /** Cancels the whole page. */
  signal: AbortSignal | undefined;
  onSlow: (seconds: number) => void;
  onLines: ((text: string) => void) | undefined;
}

/** Stops one block at its time limit, at forbidden output, or when its page is cancelled. */
export class Guard {
  stop: Stop | undefined;
  readonly deadline: PatternDeadline;
  readonly #options: GuardOptions;
  readonly #controller = new AbortController();
  #timer: NodeJS.Timeout | undefined;

  constructor(options: GuardOptions) {
    this.#options = options;
    this.deadline = new PatternDeadline(options.timeout);
    this.restart(options.timeout);
    if (options.signal?.aborted) this.#cancel();
    options.signal?.addEventListener('abort', this.#cancel);
  }

  get signal(): AbortSignal {
    return this.#controller.signal;
  }

  /** A listener for raw output, if anything needs to see it. */
  watcher(toPlain: (raw: string) => string): ((raw: string) => void) | undefined {
    const { forbid, onLines } = this.#options;
    if (forbid.length === 0 && !onLines) return undefined;
    const watch = new Watch(toPlain, this.deadline);
    return (raw) => {
      try {
        const lines = onLines && watch.takeLines(raw);
        if (lines) onLines(lines);
        const found = forbid.length > 0 && !this.stop ? watch.find(raw, forbid) : undefined;
        if (found) this.abort(forbidden(found));
      } catch (error) {
        this.abort(tooSlow(error));
      }
    };
  }

  /** Why a run that ended this way failed, if it did. */
  stopFor(ending: Ending): Stop | undefined {
    if (ending.type === 'too-much-output') return TOO_MUCH_OUTPUT;
    if (ending.type === 'stalled') return STALLED;
    return ending.type === 'unfinished' ? unfinished(ending.cause) : this.stop;
  }

  /** Start the clock again, with a new limit. */
  restart(timeout: number): void {
    clearTimeout(this.#timer);
    this.#tick(0, timeout);
  }

  release(): void {
    clearTimeout(this.#timer);
    this.#options.signal?.removeEventListener('abort', this.#cancel);
  }

  readonly #cancel = (): void => this.abort(CANCELLED);

  abort(stop: Stop): void {
    this.stop ??= stop;
    this.#controller.abort();
  }

  /** Counts ticks, not the clock: while the build hogs this thread bash waits for us, and that is not its time. */
  #tick(elapsed: number, timeout: number): void {
    if (elapsed >= timeout) {
      this.abort(timedOut(timeout, this.#options.phase));
      return;
    }
    if (elapsed % LATER_NOTICE_MS === FIRST_NOTICE_MS) this.#options.onSlow(elapsed / 1000);
    const task = Math.min(TICK_MS, timeout - elapsed);
    this.#timer = setTimeout(() => this.#tick(elapsed + task, timeout), task);
  }
}

export function timedOutAfter(timeout: number): string {
  return `Timed out after ${showDuration(timeout)}.`;
}

function timedOut(timeout: number, phase: Phase): Stop {
  const longer = showDuration(timeout * 5);
  const cures = {
    block: `raise \`timeout\`, as in timeout=${longer}. If it is meant to keep running, add \`background\`.`,
    setup: `raise the page's \`timeout\`, as in \`timeout: ${longer}\`. If it is meant to keep running, end its line with \`&\`.`,
    teardown: `raise the page's \`timeout\`, as in \`timeout: ${longer}\`.`,
    exit: `raise \`timeout\`, as in timeout=${longer}.`,
  };
  const message = `${timedOutAfter(timeout)} If it needs longer, ${cures[phase]}`;
  return { rule: 'timeout', message };
}

export const CANCELLED: Stop = { rule: 'cancelled', message: 'The run was cancelled.' };

export const TOO_MUCH_OUTPUT: Stop = {
  rule: 'output-limit',
  message:
    'It printed more than the limit of 10 MiB of output. Send the output to a file, or cut it with `| head`.',
};

const STALLED = unfinished(
  'bash is still waiting for more of it. An alias that opens a construct does that, as do `set -n` and `set -r`',
);

export function unfinished(cause: string): Stop {
  return {
    rule: 'unfinished',
    message: `The block is unfinished: ${cause}. Each block must be complete by itself.`,
  };
}

export function showDuration(ms: number): string {
  return ms % 1000 === 0 ? `${ms / 1000}s` : `${ms}ms`;
}
