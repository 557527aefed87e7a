import {
  type Block,
  type BlockRun,
  type Display,
  type Listener,
  type PhaseEvent,
  SlowPattern,
  stoppedRun,
} from '#page';
import { Guard, type Phase } from './guard.js';

/** Gives each piece of work a guard, tells the listener of it, and turns what it throws into a stopped run. */
export class Supervisor {
  /** Once there is a workspace. */
  display: Display | undefined;
  readonly #listener: Listener;
  readonly #pageOf: (index: number) => string;

  /** @param pageOf The name of the page that has the block of this index. */
  constructor(listener: Listener, pageOf: (index: number) => string) {
    this.#listener = listener;
    this.#pageOf = pageOf;
  }

  announce(type: PhaseEvent, index: number, { line }: Block): void {
    if (this.#listener.wantsOutput) this.#listener({ type, name: this.#pageOf(index), line });
  }

  warn(index: number, message: string): void {
    this.#listener({ type: 'warning', message: `${this.#pageOf(index)}: ${message}` });
  }

  async guard<Result>(
    phase: Phase,
    { index, block, signal }: { index: number; block: Block; signal: AbortSignal | undefined },
    work: (guard: Guard) => Promise<Result>,
  ): Promise<Result | BlockRun> {
    const { line, settings } = block;
    const listener = this.#listener;
    const name = this.#pageOf(index);
    const guard = new Guard({
      phase,
      timeout: settings.timeout,
      forbid: phase === 'setup' ? [] : (settings.forbid ?? []),
      signal,
      onSlow: (seconds) => listener({ type: 'slow', name, line, seconds }),
      onLines: listener.wantsOutput ? (text) => listener({ type: 'output', name, line, text }) : undefined,
    });
    if (this.display) this.display.deadline = guard.deadline;
    try {
      return guard.stop ? stoppedRun(guard.stop.rule, guard.stop.message) : await work(guard);
    } catch (error) {
      return guard.stop ? stoppedRun(guard.stop.rule, guard.stop.message) : this.toRun(error);
    } finally {
      guard.release();
    }
  }

  toRun(error: unknown): BlockRun {
    const { message } = error as Error;
    return stoppedRun(
      error instanceof SlowPattern ? 'slow-pattern' : 'cannot-run',
      this.display?.mask(message) ?? message,
    );
  }
}
