import { forLog } from '#core';

const COLOURS = { red: 31, green: 32, yellow: 33, dim: 2 };

/** A stream of lines. On a terminal it can also have colours, and a last line that is redrawn. */
export class Terminal {
  readonly #stream: NodeJS.WriteStream;
  readonly #isLive: boolean;
  readonly #hasColours: boolean;
  #status = '';

  constructor(stream: NodeJS.WriteStream) {
    const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
    this.#stream = stream;
    this.#isLive = stream.isTTY === true && TERM !== 'dumb';
    this.#hasColours = !NO_COLOR && (FORCE_COLOR ? FORCE_COLOR !== '0' : this.#isLive);
  }

  paint(colour: keyof typeof COLOURS, text: string): string {
    return this.#hasColours ? `\x1b[${COLOURS[colour]}m${text}\x1b[0m` : text;
  }

  print(text: string): void {
    const status = this.#status;
    this.setStatus('');
    this.#stream.write(`${text}\n`);
    this.setStatus(status);
  }

  setStatus(text: string): void {
    if (!this.#isLive || text === this.#status) return;
    this.#status = text;
    // A line that wrapped could not be erased.
    const fitted = forLog(text).slice(0, (this.#stream.columns || 80) - 1);
    this.#stream.write(`\r\x1b[K${fitted}`);
  }
}
