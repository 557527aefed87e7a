import { characterWidth, TAB_WIDTH } from './width.js';

/** What a character was written with: its SGR parameters, and the index of the command that wrote it. */
export interface Pen {
  sgr: string;
  command: number;
}

export interface Run {
  text: string;
  pen: Pen;
}

const BLANK: Pen = { sgr: '', command: 0 };
// The right half of a wide character.
const HALF = '';

/** One line of a screen. It is a list of runs until the cursor moves in it, and only then a grid of cells. */
export class Row {
  /** The command that started this row, and so wrote the line break before it. */
  readonly command: number;
  /** The row above ran over into this one, so no line break parts them. */
  continues = false;
  #runs: Run[] = [];
  #cells: string[] | undefined;
  #pens: Pen[] = [];

  constructor(command: number) {
    this.command = command;
  }

  /** Whether text can be appended with no count of columns. */
  get isSimple(): boolean {
    return !this.#cells;
  }

  get isEmpty(): boolean {
    return (this.#cells ?? this.#runs).length === 0;
  }

  get width(): number {
    return this.#grid().length;
  }

  append(text: string, pen: Pen): void {
    this.#runs.push({ text, pen });
  }

  /** Write over what is there. Returns the column after the text. */
  write(start: number, text: string, pen: Pen): number {
    const cells = this.#grid();
    let column = start;
    for (const character of text) {
      const width = characterWidth(character);
      if (character === '\t') column += TAB_WIDTH - (column % TAB_WIDTH);
      else if (width === 0) {
        const base = cells[column - 1] === HALF ? column - 2 : column - 1;
        if (cells[base] !== undefined) cells[base] += character;
      } else {
        this.#splitWideAt(column);
        this.#splitWideAt(column + width);
        while (cells.length < column) this.#set(cells.length, ' ', BLANK);
        this.#set(column, character, pen);
        if (width === 2) this.#set(column + 1, HALF, pen);
        column += width;
      }
    }
    return column;
  }

  /** Take out `removed` cells at `column`, and put `blanks` empty ones there. */
  splice(column: number, removed: number, blanks: number): void {
    const cells = this.#grid();
    if (column >= cells.length) return;
    this.#splitWideAt(column);
    this.#splitWideAt(column + removed);
    const restCells = cells.splice(column).slice(removed);
    const restPens = this.#pens.splice(column).slice(removed);
    if (restCells.length === 0) return;
    for (let count = 0; count < blanks; count++) this.#set(cells.length, ' ', BLANK);
    for (const [index, cell] of restCells.entries()) this.#set(cells.length, cell, restPens[index] ?? BLANK);
  }

  runs(isContinued: boolean): Run[] {
    const cells = this.#cells;
    if (!cells) return this.#runs;
    // Spaces that wiped out earlier text are not output.
    const length =
      cells.findLastIndex((cell, column) => isContinued || cell !== ' ' || this.#pens[column]?.sgr) + 1;
    const runs: Run[] = [];
    for (let start = 0, end = 1; start < length; end++) {
      if (end < length && this.#pens[end] === this.#pens[start]) continue;
      runs.push({ text: cells.slice(start, end).join(''), pen: this.#pens[start] ?? BLANK });
      start = end;
    }
    return runs;
  }

  #grid(): string[] {
    if (!this.#cells) {
      this.#cells = [];
      let column = 0;
      for (const { text, pen } of this.#runs) column = this.write(column, text, pen);
      while (this.#cells.length < column) this.#set(this.#cells.length, ' ', BLANK);
      this.#runs = [];
    }
    return this.#cells;
  }

  #set(column: number, cell: string, pen: Pen): void {
    this.#grid()[column] = cell;
    this.#pens[column] = pen;
  }

  /** A wide character that is half overwritten goes whole. */
  #splitWideAt(column: number): void {
    if (this.#grid()[column] !== HALF) return;
    this.#set(column - 1, ' ', BLANK);
    this.#set(column, ' ', BLANK);
  }
}
