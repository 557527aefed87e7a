import { setTimeout as sleep } from 'node:timers/promises';
import { readAsset } from '../assets.js';
import type { Engine } from '../engine/engine.js';
import { lastWords } from '../engine/errors.js';
import { MEMORY_MB, MOST_PROCESSES, runBash } from '../engine/flags.js';
import { Inbox } from '../inbox.js';
import { parseReply, type Reply } from './replies.js';

const MIB = 2 ** 20;
// A block may print 10 MiB, and JSON takes six bytes for a control character.
const LONGEST_REPLY = 64 * MIB;
const MOST_REPLIED = 256 * MIB;
const KEPT_ERROR_LENGTH = 4000;
const TICK_MS = 250;
const GRACE_MS = 5000;

const TOO_MUCH = `The container sent back more than ${MOST_REPLIED / MIB} MiB of results, or ${LONGEST_REPLY / MIB} MiB for one block. Send long output to a file.`;
export const GARBLED =
  'The container sent back something that is not a result. Check that no block writes to the output of a process that it did not start.';
const SILENT =
  'The container stopped answering, and was removed. Check that the engine works, and that no block stops processes that it did not start.';

/** One container, as the engine's client and the pipes to it. */
export class Container {
  hasEnded = false;
  readonly #engine: Engine;
  readonly #name: string;
  readonly #client;
  readonly #inbox: Inbox;
  readonly #ended: Promise<number | undefined>;
  /** Has the reason, once we have given up on it. */
  readonly #abandoned = new AbortController();
  #errors = '';
  #repliedBytes = 0;
  #clock: NodeJS.Timeout | undefined;
  #removal: Promise<void> | undefined;

  constructor(engine: Engine, image: string, flags: string[]) {
    const { name, args } = runBash(image, flags, ['-s']);
    this.#engine = engine;
    this.#name = name;
    // A Ctrl-C must not reach the client, or `teardown` could not run. If we die, the end of its input ends it.
    this.#client = engine.start(args, { buffer: false, detached: true, cleanup: false } as const);
    const { stdin, stdout, stderr } = this.#client;
    stdin.on('error', () => {});
    stderr.on('data', (text) => {
      this.#errors = (this.#errors + text).slice(-KEPT_ERROR_LENGTH);
    });
    this.#inbox = new Inbox(stdout);
    this.#ended = this.#client.then(({ exitCode }) => exitCode);
    this.#client.once('exit', () => {
      this.hasEnded = true;
    });
    stdin.write(readAsset('start.bash'));
  }

  /** Settles when the pipe has taken it. If the container has gone, `receive` says why. */
  send(data: string | Buffer): Promise<void> {
    return new Promise((resolve) => this.#client.stdin.write(data, () => resolve()));
  }

  /** Throws with a message for the author if there is none to be had. */
  async receive(): Promise<Reply> {
    const line = await this.#inbox.line(LONGEST_REPLY).catch((error): undefined => {
      if (error instanceof RangeError) this.abandon(new Error(TOO_MUCH));
    });
    this.#abandoned.signal.throwIfAborted();
    if (line === undefined)
      throw new Ended((await this.#endsSoon()) ? await this.#ended : undefined, this.#errors);
    const reply = parseReply(line);
    if (!reply) throw this.abandon(new Error(GARBLED));
    // Live output is passed on, not kept.
    if (reply.type !== 'event') this.#repliedBytes += line.length;
    if (this.#repliedBytes > MOST_REPLIED) throw this.abandon(new Error(TOO_MUCH));
    return reply;
  }

  /** Give up on it unless this is called again in time. It counts ticks, so a busy or sleeping machine is no reason. */
  allow(ms: number): void {
    clearInterval(this.#clock);
    let left = ms;
    if (ms === Infinity) return;
    this.#clock = setInterval(() => {
      left -= TICK_MS;
      if (left <= 0) this.abandon(new Error(SILENT));
    }, TICK_MS).unref();
  }

  /** Stop listening. Whoever waits gets `reason`. */
  abandon(reason: Error): Error {
    clearInterval(this.#clock);
    this.#abandoned.abort(reason);
    this.#client.stdin.destroy();
    this.#client.stdout.destroy();
    return reason;
  }

  /** Settles when it is gone. @param lastRequest Asks it to go by itself, as the end of its input does too. */
  remove(lastRequest?: string): Promise<void> {
    this.#removal ??= (async () => {
      clearInterval(this.#clock);
      if (!this.#abandoned.signal.aborted) {
        if (lastRequest) void this.send(lastRequest);
        else this.#client.stdin.end();
        // Any other code may be the client's own failure, which says nothing of the container.
        if ((await this.#endsSoon()) && (await this.#ended) === 0) return;
      }
      this.abandon(new Error(SILENT));
      const force = (): Promise<unknown> => this.#engine.ask(['rm', '--force', '--volumes', this.#name]);
      await force();
      if (await this.#endsSoon()) return;
      // It may still have been in the making.
      this.#client.kill('SIGKILL');
      await force();
    })();
    return this.#removal;
  }

  #endsSoon(): Promise<boolean> {
    return Promise.race([this.#ended.then(() => true), sleep(GRACE_MS, false, { ref: false })]);
  }
}

/** The container ended, or never started. */
export class Ended extends Error {
  readonly lacksBash: boolean;
  /** As a sentence with a space before it, if it said anything. */
  readonly said: string;

  constructor(exitCode: number | undefined, errors: string) {
    const said = lastWords(errors);
    super(
      `The container ended before the page did${exitCode === undefined ? '' : `, with code ${exitCode}`}.${said} Check that no block kills every process, or needs more than ${MEMORY_MB} MB of memory or ${MOST_PROCESSES} processes.`,
    );
    this.said = said;
    this.lacksBash = exitCode === 127 || /["'`]bash\\?["'`].* not found/.test(errors);
  }
}
