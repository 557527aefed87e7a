import { closeSync, readSync } from 'node:fs';
import { type OnReadOpts, Socket, type SocketConstructorOpts } from 'node:net';
import { ReadStream } from 'node:tty';

// The most a pipe can hold. Past it, a background job is writing as fast as we read.
const MOST_BUFFERED = 1024 * 1024;
// Shared by all readers: each passes its bytes on before it returns.
const buffer = Buffer.allocUnsafe(64 * 1024);
const POLL_MS = 2;
const DOZE_MS = 5;

/** How a reader learns that there is something to read. */
export type Wake = 'pipe' | 'terminal' | 'timer';

/** Reads a non-blocking descriptor as data arrives, and on demand. Owns the descriptor. */
export class Reader {
  readonly #fd: number;
  readonly #stream: Socket | undefined;
  #timer: NodeJS.Timeout | undefined;
  #alarm: NodeJS.Timeout | undefined;
  readonly #onData: (bytes: Buffer) => void;

  /** @param onData Must use or copy the bytes before it returns. */
  constructor(fd: number, onData: (bytes: Buffer) => void, wake: Wake) {
    this.#fd = fd;
    this.#onData = onData;
    // Bun's sockets cannot take over a descriptor.
    if (wake === 'timer' || process.versions.bun) {
      this.#timer = setInterval(() => this.drain(), POLL_MS);
      return;
    }
    // `onread` bypasses the stream's own buffer, which would put `drain` out of order.
    const options: SocketConstructorOpts & { onread: OnReadOpts } = {
      onread: {
        buffer,
        callback: (length) => {
          onData(buffer.subarray(0, length));
          return true;
        },
      },
    };
    this.#stream =
      wake === 'terminal'
        ? new ReadStream(fd, options)
        : new Socket({ ...options, fd, readable: true, writable: false });
    // A terminal reports its end as an error.
    this.#stream.on('error', () => {}).resume();
  }

  /** Do not wake up for what comes in the next moment. A pipe has room for that, and waking costs both ends. */
  doze(): void {
    const stream = this.#stream;
    if (!stream || stream.destroyed || stream instanceof ReadStream) return;
    stream.pause();
    this.#alarm = this.#alarm?.refresh() ?? setTimeout(() => stream.resume(), DOZE_MS);
  }

  /** Pass on everything written so far. Returns whether the last writer has gone. */
  drain(): boolean {
    for (let total = 0; total <= MOST_BUFFERED; ) {
      if (this.#stream?.destroyed ?? !this.#timer) return true;
      const length = readAvailable(this.#fd, buffer);
      if (length === undefined) return false;
      if (length === 0) return true;
      this.#onData(buffer.subarray(0, length));
      total += length;
    }
    return false;
  }

  close(): void {
    clearTimeout(this.#alarm);
    this.#stream?.destroy();
    if (this.#timer) closeSync(this.#fd);
    clearInterval(this.#timer);
    this.#timer = undefined;
  }
}

/** The number of bytes read, 0 at the end, or nothing if there are none yet. */
export function readAvailable(fd: number, into: Buffer): number | undefined {
  // This throws once per command, and collecting the stack is most of the cost.
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  try {
    return readSync(fd, into, 0, into.length, null);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'EAGAIN') return undefined;
    if (code === 'EIO') return 0;
    throw error;
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
  }
}
