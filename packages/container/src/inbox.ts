import type { Readable } from 'node:stream';

const NEWLINE = 10;

/** Reads lines and runs of bytes from a stream. Each method gives nothing once the stream has ended. */
export class Inbox {
  readonly #chunks: AsyncIterator<Buffer>;
  #left: Buffer = Buffer.alloc(0);

  constructor(stream: Readable) {
    this.#chunks = stream[Symbol.asyncIterator]();
  }

  /** Throws a `RangeError` for a line of more than `limit` bytes, before it has read it all. */
  async line(limit = Infinity): Promise<string | undefined> {
    const parts: Buffer[] = [];
    for (let size = 0; this.#left.length > 0 || (await this.#refill()); ) {
      const end = this.#left.indexOf(NEWLINE);
      const part = this.#take(end === -1 ? Infinity : end + 1);
      size += part.length;
      if (size > limit) throw new RangeError('The line is too long.');
      parts.push(part);
      if (end !== -1) return join(parts).toString();
    }
    return undefined;
  }

  async bytes(count: number): Promise<Buffer | undefined> {
    const parts: Buffer[] = [];
    for (let left = count; left > 0; left -= parts.at(-1)?.length ?? 0) {
      if (this.#left.length === 0 && !(await this.#refill())) return undefined;
      parts.push(this.#take(left));
    }
    return join(parts);
  }

  #take(most: number): Buffer {
    const part = this.#left.subarray(0, most);
    this.#left = this.#left.subarray(part.length);
    return part;
  }

  async #refill(): Promise<boolean> {
    const { done, value } = await this.#chunks.next();
    if (!done) this.#left = value;
    return !done;
  }
}

function join(parts: Buffer[]): Buffer {
  return parts.length === 1 ? (parts[0] as Buffer) : Buffer.concat(parts);
}
