import {
  type Block,
  type BlockRun,
  blocksUpTo,
  type Listener,
  type Plan,
  stoppedRun,
  stopsPage,
} from '#page';
import { encode, type Task } from '../protocol.js';
import { type Container, GARBLED } from './container.js';
import type { Reply } from './replies.js';

// What starting a shell, a fork's copy and the like may take, beyond the limits that a page sets.
const SLACK_MS = 30_000;

export interface Outside {
  /** Start a container, and give it the page's files. */
  open(plan: Plan, signal: AbortSignal | undefined): Promise<Container>;
  translate(plan: Plan): Plan;
  findHints(plan: Plan, block: Block, run: BlockRun): Promise<Pick<BlockRun, 'hints' | 'hasCure'>>;
}

/** A `PageRun` that is in a container. It has the same methods, and believes no more than it must. */
export class ContainerRun {
  readonly runs: BlockRun[] = [];
  readonly durations: number[] = [];
  readonly #outside: Outside;
  readonly #listener: Listener;
  #container: Container | undefined;
  #isIdle = true;

  constructor(outside: Outside, listener: Listener) {
    this.#outside = outside;
    this.#listener = listener;
  }

  advance(plan: Plan, until: number, signal?: AbortSignal): Promise<boolean> {
    return this.#perform(plan, until, signal, { type: 'advance', until });
  }

  async finish(plan: Plan, signal?: AbortSignal): Promise<void> {
    const blocks = blocksUpTo(plan);
    if ((await this.#perform(plan, blocks.length, signal, { type: 'finish' })) || signal?.aborted) return;
    const index = this.runs.length - 1;
    const run = this.runs[index] as BlockRun;
    if (run.stop?.rule === 'container') return;
    const { hints = [], ...found } = await this.#outside.findHints(plan, blocks[index] as Block, run);
    this.runs[index] = { ...run, ...found, hints: [...hints, ...(run.hints ?? [])] };
  }

  isIdle(): boolean {
    return this.#isIdle && !this.#container?.hasEnded;
  }

  async close(): Promise<void> {
    await this.#container?.remove(encode({ type: 'close' }));
  }

  /** Returns whether the blocks before `until` passed. If not, the last of `runs` says why. */
  async #perform(
    plan: Plan,
    until: number,
    signal: AbortSignal | undefined,
    task: { type: 'advance'; until: number } | { type: 'finish' },
  ): Promise<boolean> {
    const whole = { ...plan, blocks: blocksUpTo(plan) };
    const allPass = (): boolean => this.runs.every((run, index) => !stopsPage(whole, index, run));
    const abort = (): void => void this.#container?.send(encode({ type: 'abort' }));
    try {
      const request: Task = {
        ...task,
        plan: this.#outside.translate(plan),
        wantsOutput: !!this.#listener.wantsOutput,
      };
      this.#container ??= await this.#outside.open(plan, signal);
      if (signal?.aborted) abort();
      signal?.addEventListener('abort', abort);
      void this.#container.send(encode(request));
      await this.#listen(this.#container, plan, until, signal);
      const passed = allPass();
      // Blocks with no results would only be shown as skipped.
      if (passed && this.runs.length < until) throw new Error(GARBLED);
      return passed;
    } catch (error) {
      this.#isIdle = false;
      const stopped = signal?.aborted
        ? stoppedRun('cancelled', 'The run was cancelled.')
        : stoppedRun('container', (error as Error).message);
      const index = Math.min(this.runs.length, until - 1);
      if (allPass()) this.runs[index] = { ...this.runs[index], ...stopped };
      return false;
    } finally {
      signal?.removeEventListener('abort', abort);
      this.#container?.allow(Infinity);
    }
  }

  async #listen(
    container: Container,
    plan: Plan,
    until: number,
    signal: AbortSignal | undefined,
  ): Promise<void> {
    const names = new Set([plan, ...(plan.earlier ?? [])].map(({ name }) => name));
    // The only warning is for a cancelled run, whose results nobody sees.
    const isOwn = (event: Extract<Reply, { type: 'event' }>['event']): boolean =>
      event.type === 'warning' ? signal?.aborted === true : names.has(event.name);
    const limit = longestSilence(plan);
    const isSound = ({ index, run }: Extract<Reply, { type: 'run' }>): boolean =>
      index <= this.runs.length &&
      index < until &&
      // A cancelled page is left out of the report.
      (signal?.aborted || ![run.stop, run.refusal].some((stop) => stop?.rule === 'cancelled'));
    container.allow(limit);
    for (;;) {
      const reply = await container.receive();
      if (reply.type === 'event' && isOwn(reply.event)) this.#listener(reply.event);
      else if (reply.type === 'run' && isSound(reply)) {
        // Only a further block earns more time, so a page cannot keep us waiting for ever.
        if (reply.index === this.runs.length) container.allow(limit);
        this.runs[reply.index] = reply.run;
        this.durations[reply.index] = reply.duration;
      } else if (reply.type === 'done' && reply.count <= this.runs.length) {
        this.runs.length = reply.count;
        this.#isIdle = reply.isIdle;
        return;
      } else throw container.abandon(new Error(GARBLED));
    }
  }
}

/** More than can pass between two results, or after the last, while the time limits in the container work. */
function longestSilence(plan: Plan): number {
  const { setup, teardown, timeout } = plan.settings;
  const blocks = blocksUpTo(plan).map(({ settings }) => settings);
  const longest = Math.max(timeout, ...blocks.map((block) => block.timeout + (block.retry ?? 0)));
  const shells = new Set(blocks.map(({ session }) => session)).size;
  return longest * (2 + shells + setup.length + teardown.length) + SLACK_MS;
}
