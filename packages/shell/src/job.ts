import { existsSync, readFileSync } from 'node:fs';
import type { Output } from './io/output.js';

/** Source that runs in a copy of a shell while that shell goes on. */
export class Job {
  readonly output: Output;
  /** Words bash's messages as they are at a prompt. */
  readonly tidy: (text: string) => string;
  readonly #statusPath: string;

  constructor(output: Output, statusPath: string, tidy: (text: string) => string) {
    this.output = output;
    this.tidy = tidy;
    this.#statusPath = statusPath;
  }

  /** Nothing while it is running. */
  exitCode(): number | undefined {
    const text = existsSync(this.#statusPath) ? readFileSync(this.#statusPath, 'utf8') : '';
    return text.endsWith('\n') ? Number(text) : undefined;
  }
}
