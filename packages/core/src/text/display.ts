import { type Rule, rewrite } from './rewrite.js';
import type { Run } from './row.js';
import { Screen } from './screen.js';
import { stripColours } from './style.js';

const NEEDS_SCREEN = /[\x00-\x08\x0b-\x1f\x7f-\x9f]/;

/** Turns raw output into what may be stored, logged and shown. Nothing raw gets past it. */
export class Display {
  readonly #rules: Rule[];
  readonly #columns: number;

  constructor(rules: Rule[], columns: number) {
    this.#rules = rules;
    this.#columns = columns;
  }

  /**
   * Play the output of a block's commands on one screen, and give each command its share of what is left.
   * The result has no escapes but colours, and those end within their line.
   */
  render(outputs: string[]): string[] {
    const rewritten = this.#rules.reduce(rewrite, this.#play(outputs));
    const shares = outputs.map(() => '');
    let command = 0;
    let open = '';
    const close = (): void => {
      if (open) shares[command] += '\x1b[0m';
      open = '';
    };
    for (const { text, pen } of rewritten) {
      if (text === '') continue;
      if (pen.sgr !== open || pen.command > command) {
        close();
        command = Math.max(command, pen.command);
        open = pen.sgr;
        if (open) shares[command] += `\x1b[${open}m`;
      }
      shares[command] += open ? text.replaceAll('\n', `\x1b[0m\n\x1b[${open}m`) : text;
    }
    close();
    return shares;
  }

  plain(output: string): string {
    return stripColours(this.render([output]).join(''));
  }

  #play(outputs: string[]): Run[] {
    if (!outputs.some((output) => NEEDS_SCREEN.test(output))) {
      return outputs.flatMap((text, command) => (text ? { text, pen: { sgr: '', command } } : []));
    }
    const screen = new Screen(this.#columns);
    for (const [command, output] of outputs.entries()) screen.write(output, command);
    return screen.runs();
  }
}
