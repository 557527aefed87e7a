import type { Cache } from '#cache';
import { blockIdentity, settingsKey } from '#cache';
import type { Listener, Project, RunEvent } from '#page';
import { blocksUpTo, digest, type Plan } from '#page';
import type { Run } from './places.js';

const MOST_WAITING = 3;

interface WaitingShell {
  /** The page's options, and what these blocks depend on, from just before they ran. */
  inputs: Promise<string | undefined>;
  /** The blocks that it runs. */
  prefix: string[];
  run: Run;
  /** Settles when it has run them: true if it can be used. */
  ready: Promise<boolean>;
  controller: AbortController;
  /** Its events are nobody's concern until it is taken. */
  passEventsOn(): void;
}

/**
 * After an edit, runs the blocks before the edited one in a fresh shell and keeps that shell waiting.
 * The next edit goes on from there, so what is shown is still one clean run of the page.
 */
export class WaitingShells {
  readonly #project: Project;
  readonly #cache: Cache;
  readonly #listener: Listener;
  readonly #history = new Map<string, { blocks: string[]; edited: number; isOwnEdit: boolean }>();
  /** Oldest first. */
  readonly #waiting = new Map<string, WaitingShell>();

  constructor(project: Project, cache: Cache, listener: Listener) {
    this.#listener = listener;
    this.#project = project;
    this.#cache = cache;
  }

  /** Learn which block is being edited, by comparing each version of a page with the last. */
  observe(plan: Plan): void {
    const blocks = identify(plan);
    const previous = this.#history.get(plan.name);
    const changed = previous ? blocks.findIndex((block, index) => block !== previous.blocks[index]) : 0;
    const isOwnEdit = previous !== undefined && changed >= blocks.length - plan.blocks.length;
    this.#history.set(plan.name, {
      blocks,
      isOwnEdit,
      edited: changed === -1 ? (previous?.edited ?? 0) : changed,
    });
  }

  /** Whether the page's latest change was to a block of its own, not to an earlier page or to nothing. */
  isBeingEdited(plan: Plan): boolean {
    return this.#history.get(plan.name)?.isOwnEdit === true;
  }

  /** The page's waiting run, if it is a true start of this plan. Any other is stopped. */
  async take(plan: Plan, signal: AbortSignal | undefined): Promise<Run | undefined> {
    const waiting = this.#waiting.get(plan.name);
    if (!waiting) return undefined;
    this.#waiting.delete(plan.name);
    const blocks = identify(plan);
    const inputs = await this.#describeInputs(plan, waiting.prefix.length);
    const fits =
      inputs !== undefined &&
      inputs === (await waiting.inputs) &&
      waiting.prefix.every((block, index) => block === blocks[index]);
    const cancel = (): void => waiting.controller.abort();
    if (!fits || signal?.aborted) cancel();
    else waiting.passEventsOn();
    signal?.addEventListener('abort', cancel);
    const usable = (await waiting.ready) && fits && waiting.run.isIdle();
    signal?.removeEventListener('abort', cancel);
    if (usable) return waiting.run;
    await waiting.run.close();
    return undefined;
  }

  /** @param passed How many blocks of the page are known to pass. */
  prepare(plan: Plan, passed: number, createRun: (listener: Listener) => Run): void {
    const { blocks = [], edited = 0 } = this.#history.get(plan.name) ?? {};
    const { cwd, serial, resume, teardown } = plan.settings;
    const hasJob = blocksUpTo(plan)
      .slice(0, edited)
      .some((block) => block.settings.background);
    const isCurrent = digest(blocks) === digest(identify(plan));
    if (
      resume === false ||
      !this.#cache.isCacheable(plan) ||
      cwd !== undefined ||
      serial ||
      hasJob ||
      // It would undo what the page's own run sets up.
      teardown.length > 0 ||
      edited === 0 ||
      edited > passed ||
      !isCurrent
    )
      return;

    for (const name of [plan.name, ...[...this.#waiting.keys()].slice(0, 1 - MOST_WAITING)])
      void this.#discard(name);
    const { listener, passEventsOn } = holdEvents(this.#listener);
    const run = createRun(listener);
    const controller = new AbortController();
    const inputs = this.#describeInputs(plan, edited);
    const ready = inputs.then(async () => {
      if ((await run.advance(plan, edited, controller.signal)) && run.isIdle()) return true;
      await run.close();
      return false;
    });
    this.#waiting.set(plan.name, {
      inputs,
      prefix: blocks.slice(0, edited),
      run,
      ready,
      controller,
      passEventsOn,
    });
  }

  async close(): Promise<void> {
    await Promise.all([...this.#waiting.keys()].map((name) => this.#discard(name)));
  }

  async #describeInputs(plan: Plan, blockCount: number): Promise<string | undefined> {
    // A container is given what the whole page needs when it starts.
    const blocks = blocksUpTo(plan).slice(0, plan.settings.container ? undefined : blockCount);
    const start = { ...plan, earlier: undefined, blocks };
    const fingerprint = await this.#cache.fingerprint(start).catch(() => undefined);
    return fingerprint && digest([settingsKey(plan, this.#project), plan.settings.resume, fingerprint.stamp]);
  }

  async #discard(name: string): Promise<void> {
    const waiting = this.#waiting.get(name);
    this.#waiting.delete(name);
    waiting?.controller.abort();
    await waiting?.ready;
    await waiting?.run.close();
  }
}

/** A listener that tells `target` nothing at first. Once it does, it starts with the last change of what is running. */
function holdEvents(target: Listener): { listener: Listener; passEventsOn(): void } {
  let isHeld = true;
  let last: RunEvent | undefined;
  const listener: Listener = (event) => {
    if (!isHeld) target(event);
    else if (event.type !== 'output' && event.type !== 'slow') last = event;
  };
  return {
    listener: Object.assign(listener, { wantsOutput: target.wantsOutput }),
    passEventsOn() {
      isHeld = false;
      if (last) target(last);
    },
  };
}

function identify(plan: Plan): string[] {
  return blocksUpTo(plan).map((block) => digest(blockIdentity(block)));
}
