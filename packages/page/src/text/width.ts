import { eastAsianWidth } from 'get-east-asian-width';

export const TAB_WIDTH = 8;
const ZERO_WIDTH = /[\p{Mn}\p{Me}\p{Cf}]/u;

/** How many columns one character takes on a terminal. */
export function characterWidth(character: string): number {
  const code = character.codePointAt(0) ?? 0;
  if (code < 0x300) return 1;
  return ZERO_WIDTH.test(character) ? 0 : eastAsianWidth(code);
}

export function expandTabs(line: string): string {
  if (!line.includes('\t')) return line;
  let column = 0;
  return line.replace(/./gsu, (character) => {
    const width = character === '\t' ? TAB_WIDTH - (column % TAB_WIDTH) : characterWidth(character);
    column += width;
    return character === '\t' ? ' '.repeat(width) : character;
  });
}
