import { Patience } from './patience.js';
import { type Rule, rewrite } from './rewrite.js';
import type { Run } from './row.js';
import { Screen } from './screen.js';
import { stripColours } from './style.js';

const NEEDS_SCREEN = /[\x00-\x08\x0b-\x1f\x7f-\x9f]/;

/** Turns raw output into what may be stored, logged and shown. Nothing raw gets past it. */
export class Display {
  /** That of the block under way. */
  patience = new Patience();
  readonly #rules: Rule[];
  readonly #columns: number;
  readonly #isTerminal: boolean;

  constructor(rules: Rule[], columns: number, isTerminal = false) {
    this.#rules = rules;
    this.#columns = columns;
    this.#isTerminal = isTerminal;
  }

  /**
   * Play the output of a block's commands on one screen, and give each command its share of what is left.
   * The result has no escapes but colours, and those end within their line.
   */
  render(outputs: string[], isTerminal = this.#isTerminal): string[] {
    const rewritten = this.#rewrite(this.#play(outputs, isTerminal));
    const shares = outputs.map((): string[] => []);
    let command = 0;
    let open = '';
    const close = (): void => {
      if (open) shares[command]?.push('\x1b[0m');
      open = '';
    };
    for (const { text, pen } of rewritten) {
      if (text === '') continue;
      if (pen.sgr !== open || pen.command > command) {
        close();
        command = Math.max(command, pen.command);
        open = pen.sgr;
        if (open) shares[command]?.push(`\x1b[${open}m`);
      }
      shares[command]?.push(open ? text.replaceAll('\n', `\x1b[0m\n\x1b[${open}m`) : text);
    }
    close();
    return shares.map((pieces) => pieces.join(''));
  }

  plain(output: string): string {
    return stripColours(this.render([output]).join(''));
  }

  /** For text of ours that may quote the page: without secrets and real paths, but not rewritten by the author's rules. */
  mask(text: string): string {
    return new Display(
      this.#rules.filter(({ written }) => written === undefined),
      this.#columns,
    ).plain(text);
  }

  #rewrite(played: Run[]): Run[] {
    const spell = (runs: Run[]): string => runs.map((run) => run.text).join('');
    let [runs, text] = [played, spell(played)];
    for (const rule of text === '' ? [] : this.#rules) {
      const next = this.patience.search(rule.written ?? '', text, () => rewrite(runs, text, rule));
      if (next !== runs) [runs, text] = [next, spell(next)];
    }
    return runs;
  }

  #play(outputs: string[], isTerminal: boolean): Run[] {
    if (!outputs.some((output) => NEEDS_SCREEN.test(output))) {
      return outputs.flatMap((text, command) => (text ? { text, pen: { sgr: '', command } } : []));
    }
    const screen = new Screen(this.#columns, isTerminal);
    for (const [command, output] of outputs.entries()) screen.write(output, command);
    return screen.runs();
  }
}
