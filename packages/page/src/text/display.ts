import { PatternDeadline } from './pattern-deadline.js';
import { play } from './play.js';
import { findEdits, type Rule, rewrite } from './rewrite.js';
import type { Run } from './row.js';
import { stripColours } from './style.js';

const LONGEST_KEPT = 256 * 1024;
const PIECES_PER_JOIN = 1024;

/** Turns raw output into what may be stored, logged and shown. Nothing raw gets past it. */
export class Display {
  /** That of the block under way. */
  deadline = new PatternDeadline();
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
    const replay = (): Iterable<Run> => play(outputs, this.#columns, isTerminal);
    // The runs of a long output would not fit in memory, so it is played again where a short one is kept.
    const kept =
      outputs.reduce((sum, { length }) => sum + length, 0) <= LONGEST_KEPT ? [...replay()] : undefined;
    const rewritten = this.#rewrite(() => kept ?? replay());
    const shares = outputs.map(() => new Text());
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
    return shares.map(String);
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

  /** Goes through the runs twice: once to find what to rewrite, and once to rewrite it. */
  #rewrite(replay: () => Iterable<Run>): Iterable<Run> {
    let [runs, text] = [replay(), spell(replay())];
    for (const rule of text === '' ? [] : this.#rules) {
      const edits = this.deadline.search(rule.written ?? '', text, () => findEdits(text, rule));
      if (edits.length === 0) continue;
      runs = rewrite(runs, edits);
      text = spell(rewrite([{ text, pen: { sgr: '', command: 0 } }], edits));
    }
    return runs;
  }
}

/** Joins its pieces as it goes, so that millions of them are not kept. */
class Text {
  /** As bytes, because strings that pile up make V8 enlarge its heap. */
  readonly #joined: Buffer[] = [];
  #pieces: string[] = [];

  push(piece: string): void {
    if (this.#pieces.push(piece) < PIECES_PER_JOIN) return;
    const text = this.#pieces.join('');
    // A rule can cut a character in two, and half of one has no bytes.
    const end = text.length - Number(/[\ud800-\udbff]/.test(text.slice(-1)));
    this.#joined.push(Buffer.from(text.slice(0, end)));
    this.#pieces = [text.slice(end)];
  }

  toString(): string {
    return this.#joined.join('') + this.#pieces.join('');
  }
}

function spell(runs: Iterable<Run>): string {
  const spelled = new Text();
  for (const { text } of runs) spelled.push(text);
  return String(spelled);
}
