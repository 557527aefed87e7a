import type { Pattern, PatternDeadline } from '#page';
import { matchesOutput, toRegex } from '#page';

const CONTEXT_LENGTH = 4096;

/** Follows raw output as it arrives, and sees it as a reader would. Each piece is looked at a bounded number of times. */
export class Watch {
  readonly #toPlain: (raw: string) => string;
  #window = '';
  #partialLine = '';

  readonly #deadline: PatternDeadline;

  constructor(toPlain: (raw: string) => string, deadline: PatternDeadline) {
    this.#deadline = deadline;
    this.#toPlain = toPlain;
  }

  /** The first of `patterns` that the latest output matches, now that `raw` has come. */
  find(raw: string, patterns: Pattern[]): Pattern | undefined {
    const window = this.#window + raw;
    const cut = Math.max(0, window.length - CONTEXT_LENGTH);
    const lineStart = cut === 0 ? 0 : window.indexOf('\n', cut) + 1;
    // Without the filler, `^` would match in the middle of a very long line.
    this.#window = cut === 0 || lineStart > 0 ? window.slice(lineStart) : `…${window.slice(cut)}`;

    const text = this.#toPlain(window);
    const complete = text.slice(0, text.lastIndexOf('\n') + 1);
    return patterns.find((pattern) => {
      const regex = toRegex(pattern);
      if (typeof pattern === 'string') return regex.test(text);
      // `/^ok$/` must not match the first half of "okay", so an open line has to match however it goes on.
      return (
        (complete !== '' && matchesOutput(complete, pattern, this.#deadline)) ||
        (text !== complete &&
          this.#deadline.search(pattern, text, () => regex.test(text) && regex.test(`${text}x`)))
      );
    });
  }

  /** The lines that `raw` completes. A part of a line could be a part of a secret. */
  takeLines(raw: string): string {
    const end = raw.lastIndexOf('\n') + 1;
    const lines = end === 0 ? '' : this.#partialLine + raw.slice(0, end);
    this.#partialLine = end === 0 ? this.#partialLine + raw : raw.slice(end);
    return lines && this.#toPlain(lines);
  }
}
