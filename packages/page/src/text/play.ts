import type { Run } from './row.js';
import { Screen } from './screen.js';

const NEEDS_SCREEN = /[\x00-\x08\x0b-\x1f\x7f-\x9f]/;
// Any escape but a colour, an erase within the line, a title or a link.
const MAY_LEAVE_LINE = /\x1b(?!\[[\d;:]*[mK]|[\]\\])/;
const PIECE_LENGTH = 4096;

/** What is left on the screen after each of `outputs`. Lines that nothing can come back to are not held on to. */
export function* play(outputs: string[], columns: number, isTerminal: boolean): Generator<Run> {
  if (!outputs.some((output) => NEEDS_SCREEN.test(output))) {
    for (const [command, text] of outputs.entries()) yield { text, pen: { sgr: '', command } };
    return;
  }
  const screen = new Screen(columns, isTerminal);
  const pieceLength = outputs.some((output) => MAY_LEAVE_LINE.test(output)) ? Infinity : PIECE_LENGTH;
  for (const [command, output] of outputs.entries()) {
    let from = 0;
    for (
      let to = output.indexOf('\n', pieceLength) + 1;
      to > 0;
      to = output.indexOf('\n', to + pieceLength) + 1
    ) {
      screen.write(output.slice(from, to), command);
      yield* screen.takeLines();
      from = to;
    }
    screen.write(output.slice(from), command);
  }
  yield* screen.runs();
}
