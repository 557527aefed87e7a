import { closeSync, constants, openSync, writeSync } from 'node:fs';
import { readAvailable } from './reader.js';

const RETRY_MS = 5;
const unread = Buffer.allocUnsafe(1024 * 1024);

/** The writing end of the named pipe that bash reads as its script. */
export class Script {
  readonly #fd: number;
  #backlog: Buffer = Buffer.alloc(0);
  #retry: NodeJS.Timeout | undefined;
  #closed = false;

  constructor(path: string) {
    this.#fd = openSync(path, constants.O_RDWR | constants.O_NONBLOCK);
  }

  write(text: string): void {
    const bytes = Buffer.from(text);
    this.#backlog = this.#backlog.length > 0 ? Buffer.concat([this.#backlog, bytes]) : bytes;
    this.#flush();
  }

  /** Whether bash has read everything. A pipe cannot be peeked at, so what is left is read and put back. */
  isConsumed(): boolean {
    if (this.#closed || this.#backlog.length > 0) return false;
    const length = readAvailable(this.#fd, unread);
    if (!length) return true;
    this.#backlog = Buffer.from(unread.subarray(0, length));
    this.#flush();
    return false;
  }

  close(): void {
    clearTimeout(this.#retry);
    if (!this.#closed) closeSync(this.#fd);
    this.#closed = true;
  }

  #flush(): void {
    clearTimeout(this.#retry);
    if (this.#closed || this.#backlog.length === 0) return;
    try {
      this.#backlog = this.#backlog.subarray(writeSync(this.#fd, this.#backlog));
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') throw error;
    }
    if (this.#backlog.length > 0) this.#retry = setTimeout(() => this.#flush(), RETRY_MS);
  }
}
