const KEYS: Record<string, string> = {
  up: '\x1b[A',
  down: '\x1b[B',
  right: '\x1b[C',
  left: '\x1b[D',
  space: ' ',
  tab: '\t',
  enter: '\r',
  backspace: '\x7f',
  'ctrl-c': '\x03',
  'ctrl-d': '\x04',
};
const NAMED_KEY = new RegExp(`<(${Object.keys(KEYS).join('|')})>`);

export const ENTER = '\r';
export const END_OF_FILE = '\x04';

/** What to send for an answer, one piece at a time. An Enter after a key that ends the question would answer the next. */
export function toKeystrokes(answer: string): string[] {
  const pieces = answer
    .split(NAMED_KEY)
    .flatMap((part, index) => (index % 2 === 1 ? KEYS[part] : part) || []);
  return /<(?:ctrl-[cd]|enter)>$/.test(answer) ? pieces : [...pieces, ENTER];
}
