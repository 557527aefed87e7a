import { closeSync, constants, openSync, writeSync } from 'node:fs';
import { StringDecoder } from 'node:string_decoder';
import type { Scope } from '../scope.js';
import { system } from '../system.js';
import { Reader } from './reader.js';
import { openTerminal } from './terminal.js';

const MAX_OUTPUT_BYTES = 10 * 1024 * 1024;

/** One pipe or pseudo-terminal for both stdout and stderr, which keeps them in order. */
export class Output {
  /** Called with each piece of text as it arrives. */
  listener: ((text: string) => void) | undefined;
  readonly path: string;
  /** Keeps the reader from seeing the end before a process has opened `path`. */
  readonly #writer: number;
  readonly #reader: Reader;
  readonly #readFd: number;
  readonly #decoder = new StringDecoder('utf8');
  #released = false;
  #text = '';
  #bytes = 0;

  private constructor(path: string, readFd: number, isTerminal: boolean) {
    this.path = path;
    this.#writer = openSync(path, constants.O_WRONLY | constants.O_NOCTTY);
    this.#readFd = readFd;
    const wake = isTerminal ? 'terminal' : system.wakesReaders ? 'pipe' : 'timer';
    this.#reader = new Reader(readFd, (bytes) => this.#receive(bytes), wake);
  }

  /** @param columns Makes it a terminal of this width. */
  static async open(scope: Scope, columns: number | undefined): Promise<Output> {
    if (columns === undefined) {
      const path = scope.newPath();
      await scope.createFifo(path);
      return new Output(path, openSync(path, constants.O_RDONLY | constants.O_NONBLOCK), false);
    }
    const { master, slave, pty } = openTerminal(columns);
    const output = new Output(pty, master, true);
    closeSync(slave);
    return output;
  }

  get overflowed(): boolean {
    return this.#bytes > MAX_OUTPUT_BYTES;
  }

  /** Call once a process has opened `path`. */
  release(): void {
    if (!this.#released) closeSync(this.#writer);
    this.#released = true;
  }

  /** For a terminal: press keys. Returns how many bytes it had room for. */
  type(bytes: Buffer): number {
    try {
      return writeSync(this.#readFd, bytes);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'EAGAIN') return 0;
      throw error;
    }
  }

  /** Call as a command starts. Most end at once, and their output is taken then. */
  doze(): void {
    this.#reader.doze();
  }

  /** Read what has been written so far. Returns whether the last writer has gone. */
  drain(): boolean {
    return this.#reader.drain();
  }

  /** The text written since the last call. */
  take(): string {
    this.drain();
    const text = this.#text;
    this.#text = '';
    return text;
  }

  /** Start counting towards the limit again. Returns what is left of a character that was cut short. */
  reset(): string {
    this.#bytes = 0;
    return this.#decoder.end();
  }

  /** Forget the text so far, so that it neither piles up nor counts towards the limit. */
  discard(): void {
    this.#text = '';
    this.#bytes = 0;
  }

  close(): void {
    this.release();
    this.#reader.close();
  }

  #receive(bytes: Buffer): void {
    if (this.overflowed) return;
    this.#bytes += bytes.length;
    const text = this.#decoder.write(bytes);
    this.#text += text;
    this.listener?.(text);
  }
}
