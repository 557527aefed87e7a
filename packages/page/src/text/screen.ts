import { TERMINAL_ROWS } from '#shell';
import { type Pen, Row, type Run } from './row.js';
import { applySgr, PLAIN, type Style, toSgr } from './style.js';
import { characterWidth, TAB_WIDTH } from './width.js';

const CONTROLS =
  // A control sequence; a string such as a title or a link; a short escape; a single control character.
  /\x1b\[([0-?]*)[ -/]*([@-~])?|\x1b[\]PX^_][^\x07\x1b\n]*(?:\x07|\x1b\\)?|\x1b([ -/]*[0-~])?|\r?\n|[\x00-\x08\x0b-\x1f\x7f-\x9f]/g;
const OTHER_SCREEN = /^\?(?:47|1047|1049)$/;

interface Cursor {
  row: number;
  /** Nothing while it follows text that is being appended to a simple row. */
  column: number | undefined;
}

/**
 * A terminal with endless scrollback. A full emulator would turn tabs into spaces and needs
 * a fixed width, where output must keep its bytes unless something overwrote them, on lines of any length.
 */
export class Screen {
  readonly #columns: number;
  #rows: Row[] = [new Row(0)];
  #cursor: Cursor = { row: 0, column: 0 };
  #saved: Cursor = { row: 0, column: 0 };
  #mainScreen: { rows: Row[]; cursor: Cursor } | undefined;
  #style: Style = PLAIN;
  #pen: Pen = { sgr: '', command: 0 };

  /** Output makes the same few changes of colour over and over. */
  readonly #changes = new Map<string, [Style, Pen]>();
  readonly #wraps: boolean;
  #appendedWidth = 0;

  /** @param wraps The writer had a terminal, and so counts a long line as several rows. It stays one line of text. */
  constructor(columns: number, wraps = false) {
    this.#wraps = wraps;
    this.#columns = columns;
  }

  write(text: string, command: number): void {
    this.#pen = { sgr: this.#pen.sgr, command };
    let from = 0;
    for (const match of text.matchAll(CONTROLS)) {
      this.#print(text.slice(from, match.index));
      from = match.index + match[0].length;
      const [control, parameters = '', final, short] = match;
      if (final) this.#sequence(final, parameters);
      else this.#control(short ?? control);
    }
    this.#print(text.slice(from));
  }

  /** What is on the screen, line breaks included. */
  runs(): Run[] {
    // Empty rows below the cursor go, except the one that shows that the last line had ended.
    const lastFilled = this.#rows.findLastIndex((row) => !row.isEmpty);
    const rows = this.#rows.slice(0, Math.max(this.#cursor.row, lastFilled + 1) + 1);
    const runs: Run[] = [];
    let pen: Pen = { sgr: '', command: 0 };
    for (const [index, row] of rows.entries()) {
      if (pen.command !== row.command) pen = { sgr: '', command: row.command };
      if (index > 0 && !row.continues) runs.push({ text: '\n', pen });
      for (const run of row.runs(rows[index + 1]?.continues === true)) runs.push(run);
    }
    return runs;
  }

  /** The same, right after a line break. Those lines then leave the screen. */
  takeLines(): Run[] {
    const runs = this.runs();
    this.#rows = [this.#row];
    this.#cursor.row = 0;
    return runs;
  }

  get #row(): Row {
    return this.#rows[this.#cursor.row] as Row;
  }

  get #column(): number {
    return this.#cursor.column ?? this.#row.width;
  }

  get #top(): number {
    return Math.max(0, this.#rows.length - TERMINAL_ROWS);
  }

  #print(text: string): void {
    let [from, at] = [0, 0];
    let column = this.#cursor.column ?? this.#appendedWidth;
    for (const character of this.#wraps ? text : '') {
      const isTab = character === '\t';
      const width = isTab ? TAB_WIDTH - (column % TAB_WIDTH) : characterWidth(character);
      if (!isTab && width > 0 && column > 0 && column + width > this.#columns) {
        this.#printInRow(text.slice(from, at));
        this.#moveTo(this.#cursor.row + 1, 0);
        this.#row.continues = true;
        [from, column] = [at, 0];
      }
      column += width;
      at += character.length;
    }
    this.#printInRow(text.slice(from));
    this.#appendedWidth = column;
  }

  #printInRow(text: string): void {
    if (text === '') return;
    const row = this.#row;
    const { column } = this.#cursor;
    if (row.isSimple && (column === undefined || (column === 0 && row.isEmpty))) {
      row.append(text, this.#pen);
      this.#cursor.column = undefined;
    } else {
      this.#cursor.column = row.write(this.#column, text, this.#pen);
    }
  }

  #moveTo(row: number, column: number): void {
    const bounded = Math.max(0, row);
    while (this.#rows.length <= bounded) this.#rows.push(new Row(this.#pen.command));
    this.#cursor = { row: bounded, column: Math.max(0, column) };
  }

  /** As `moveTo`, but the edges of the screen stop it. */
  #jumpTo(row: number, column: number): void {
    const edge = column < this.#columns ? column : Math.max(this.#columns - 1, this.#row.width);
    this.#moveTo(Math.min(row, this.#top + TERMINAL_ROWS - 1), Math.min(column, edge));
  }

  #control(control: string): void {
    const { row } = this.#cursor;
    if (/[\n\v\f]/.test(control) || control === 'E') {
      this.#moveTo(row + 1, 0);
      this.#row.continues = false;
    } else if (control === '\r') this.#moveTo(row, 0);
    else if (control === '\b') this.#moveTo(row, this.#column - 1);
    else if (control === '\0') this.#print('\ufffd');
    else if (control === 'M') this.#moveTo(row - 1, this.#column);
    else if (control === 'D') this.#moveTo(row + 1, this.#column);
    else if (control === '7') this.#saved = { row, column: this.#column };
    else if (control === '8') this.#jumpTo(this.#saved.row, this.#saved.column ?? 0);
    else if (control === 'c') this.#clear(0, 0);
  }

  #sequence(final: string, parameters: string): void {
    if (OTHER_SCREEN.test(parameters)) this.#switchScreen(final === 'h');
    if (!/^[\d;:]*$/.test(parameters)) return;
    if (final === 'm') {
      const key = `${this.#pen.command}|${this.#pen.sgr}|${parameters}`;
      let change = this.#changes.get(key);
      if (!change) {
        const style = applySgr(this.#style, parameters);
        change = [style, { sgr: toSgr(style), command: this.#pen.command }];
        this.#changes.set(key, change);
      }
      [this.#style, this.#pen] = change;
      return;
    }
    const [mode = 0, second = 0] = parameters.split(';').map((value) => Number.parseInt(value, 10) || 0);
    const count = Math.max(mode, 1);
    const { row } = this.#cursor;
    if (final === 'A') this.#jumpTo(row - count, this.#column);
    else if (final === 'B' || final === 'e') this.#jumpTo(row + count, this.#column);
    else if (final === 'C' || final === 'a') this.#jumpTo(row, this.#column + count);
    else if (final === 'D') this.#jumpTo(row, this.#column - count);
    else if (final === 'E') this.#jumpTo(row + count, 0);
    else if (final === 'F') this.#jumpTo(row - count, 0);
    else if (final === 'G' || final === '`') this.#jumpTo(row, count - 1);
    else if (final === 'd') this.#jumpTo(this.#top + count - 1, this.#column);
    else if (final === 'H' || final === 'f') this.#jumpTo(this.#top + count - 1, second - 1);
    else if (final === 's') this.#control('7');
    else if (final === 'u') this.#control('8');
    else if (final === 'K') this.#eraseInRow(mode);
    else if (final === 'J') this.#eraseInScreen(mode);
    else if (final === 'X') this.#row.splice(this.#column, count, count);
    else if (final === 'P') this.#row.splice(this.#column, count, 0);
    else if (final === '@') this.#row.splice(this.#column, 0, Math.min(count, this.#columns));
    else if (final === 'L') this.#spliceRows(0, Math.min(count, TERMINAL_ROWS));
    else if (final === 'M') this.#spliceRows(count, 0);
  }

  #eraseInRow(mode: number): void {
    // grep and gcc send this after every colour. At the end of a row it does nothing, and tabs should survive it.
    if (mode === 0 && (this.#cursor.column === undefined || this.#row.isEmpty)) return;
    const column = this.#column;
    this.#cursor.column = column;
    if (mode === 1) this.#row.splice(0, column + 1, column + 1);
    else if (mode === 0 && column > 0) this.#row.splice(column, Infinity, 0);
    else this.#rows[this.#cursor.row] = new Row(this.#row.command);
  }

  #eraseInScreen(mode: number): void {
    const { row } = this.#cursor;
    if (mode === 2) this.#clear(row - this.#top, this.#column);
    if (mode >= 2) return;
    this.#eraseInRow(mode);
    if (mode === 0) this.#rows.length = row + 1;
    else for (let above = this.#top; above < row; above++) this.#rows[above] = new Row(this.#pen.command);
  }

  #spliceRows(removed: number, added: number): void {
    const { row } = this.#cursor;
    this.#rows.splice(row, removed, ...Array.from({ length: added }, () => new Row(this.#pen.command)));
    this.#moveTo(row, 0);
  }

  #clear(row: number, column: number): void {
    this.#rows = [];
    this.#moveTo(row, column);
  }

  /** A full-screen program draws on a second screen, which goes when it leaves. */
  #switchScreen(entering: boolean): void {
    if (entering) {
      this.#mainScreen ??= { rows: this.#rows, cursor: this.#cursor };
      this.#clear(0, 0);
    } else if (this.#mainScreen) {
      this.#rows = this.#mainScreen.rows;
      this.#cursor = this.#mainScreen.cursor;
      this.#mainScreen = undefined;
    }
  }
}
