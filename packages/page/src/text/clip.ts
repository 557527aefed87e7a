import { characterWidth, TAB_WIDTH } from './width.js';

const MAX_LINE_LENGTH = 2000;
export const ENGLISH: Notes = {
  linesLeftOut: (count) => `${plural(count, 'line')} left out`,
  lineCut: 'line cut at 2,000 characters',
};
const PIECES = /\x1b\[[\d;]*m|./gsu;

/** What is said in place of what is left out. */
export interface Notes {
  linesLeftOut(count: number): string;
  lineCut: string;
}

/** The lines of some output as they are shown: at most `maxLines` and a note, none too long, with no tabs. */
export function clipOutput(output: string, maxLines: number, notes: Notes = ENGLISH): string[] {
  if (output === '') return [];
  const lines = output.replace(/\n$/, '').split('\n');
  const clip = (line: string): string => clipLine(line, notes);
  if (lines.length <= maxLines) return lines.map(clip);
  const head = Math.ceil(maxLines / 2);
  const omitted = lines.length - maxLines;
  return [
    ...lines.slice(0, head).map(clip),
    `… ${notes.linesLeftOut(omitted)} …`,
    ...lines.slice(head + omitted).map(clip),
  ];
}

/** Tabs become spaces here, because Expressive Code would make each two spaces and break the columns. */
function clipLine(line: string, { lineCut }: Notes): string {
  if (line.length <= MAX_LINE_LENGTH && !line.includes('\t')) return line;
  let shown = '';
  let length = 0;
  let column = 0;
  for (const [piece] of line.matchAll(PIECES)) {
    if (piece.startsWith('\x1b')) {
      shown += piece;
      continue;
    }
    if (length++ === MAX_LINE_LENGTH) {
      return `${shown}${shown.includes('\x1b') ? '\x1b[0m' : ''} … ${lineCut}`;
    }
    const width = piece === '\t' ? TAB_WIDTH - (column % TAB_WIDTH) : characterWidth(piece);
    shown += piece === '\t' ? ' '.repeat(width) : piece;
    column += width;
  }
  return shown;
}

export function plural(count: number, noun: string): string {
  // `toLocaleString` would load locale data, which takes longer than a cached page does.
  return `${String(count).replace(/\B(?=(?:\d{3})+$)/g, ',')} ${noun}${count === 1 ? '' : 's'}`;
}
