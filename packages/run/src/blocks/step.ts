import type { Block, Display, Plan } from '#page';
import { type BlockRun, type Listener, SlowPattern, stoppedRun } from '#page';
import type { Shell } from '#shell';
import type { Workspace } from '../world/workspace.js';
import { runSource } from './foreground.js';
import { Guard } from './guard.js';
import type { Stage } from './stage.js';

/** One block, about to run. */
export interface Step {
  plan: Plan;
  index: number;
  block: Block;
  signal: AbortSignal | undefined;
  stage: Stage;
  /** How its commands get to a shell. */
  drive: (block: Block, shell: Shell, workspace: Workspace, guard: Guard) => Promise<BlockRun>;
}

/** A capability, wrapped around the running of a block. It passes on a step that does not use it. */
export type Layer = (step: Step, next: (step: Step) => Promise<BlockRun>) => Promise<BlockRun>;

export const runPlainly: Step['drive'] = ({ script, settings: { stdin } }, shell, workspace, guard) =>
  runSource(script, shell, workspace, guard, { stdin, watched: true });

/** Gives each piece of work a guard, and turns what it throws into a stopped run. */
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

  async guard<Result>(
    index: number,
    { line, settings }: Block,
    signal: AbortSignal | undefined,
    work: (guard: Guard) => Promise<Result>,
  ): Promise<Result | BlockRun> {
    const listener = this.#listener;
    const name = this.#pageOf(index);
    const guard = new Guard({
      timeout: settings.timeout,
      forbid: settings.forbid ?? [],
      signal,
      onSlow: (seconds) => listener({ type: 'slow', name, line, seconds }),
      onLines: listener.wantsOutput ? (text) => listener({ type: 'output', name, line, text }) : undefined,
    });
    if (this.display) this.display.patience = guard.patience;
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
