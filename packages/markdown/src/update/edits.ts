import { type Fence, tokenize } from '#core';
import { type FenceLine, readFenceLine } from '../fence-line.js';

/** Puts `lines` in place of `count` lines of the file, from `line` on. */
export interface Edit {
  line: number;
  count: number;
  lines: string[];
}

/** Words for a fence's meta, by the name of their option. An empty one is taken out. */
export type Words = Record<string, string>;

/** The lines of a file, each with its own ending. */
export function splitLines(text: string): string[] {
  return text.match(/[^\r\n]*(?:\r\n?|\n)|[^\r\n]+$/g) ?? [];
}

export function applyEdits(file: string[], edits: Edit[]): string {
  const pieces: string[][] = [];
  let at = 0;
  for (const { line, count, lines } of edits.toSorted((a, b) => a.line - b.line || a.count - b.count)) {
    pieces.push(file.slice(at, line - 1), lines);
    at = line - 1 + count;
  }
  return [...pieces.flat(), ...file.slice(at)].join('');
}

/** A function that turns text into a line of the file inside this fence. */
export function lineMaker(fence: Fence, file: string[], indent: string): (text: string) => string {
  const opening = file[fence.line - 1] ?? '';
  const ending = /[\r\n]+$/.exec(opening)?.[0] ?? '\n';
  // A list's marker becomes its indent, and a quote's stays.
  const outer = (readFenceLine(opening)?.prefix ?? '')
    .replace('\ufeff', '')
    .replace(/\[\^[^\]]+\]: */, '    ')
    .replace(/[^>\s]/g, ' ')
    .replace(/>$/, '> ');
  return (text) => (text === '' ? outer.trimEnd() : outer + indent + text) + ending;
}

/**
 * The edits of a fence's own lines: new words, and a longer marker if the edits `inside` would close it.
 *
 * @param lang For a fence that has none.
 */
export function editFence(
  fence: Fence,
  file: string[],
  words: Words,
  inside: Edit[] = [],
  lang = '',
): Edit[] {
  const opening = file[fence.line - 1] ?? '';
  const parts = readFenceLine(opening);
  if (!parts) return [];
  const { prefix, marker, tail, isComment } = parts;
  const closer = new RegExp(`^[\\s>]*(${marker.startsWith('~') ? '~' : '`'}{3,})\\s*$`);
  const longest = inside
    .flatMap(({ lines }) => lines)
    .reduce((most, line) => Math.max(most, closer.exec(line)?.[1]?.length ?? 0), 0);
  const longer = !isComment && longest >= marker.length ? marker.charAt(0).repeat(longest + 1) : marker;
  const heading = prefix + longer + withWords(parts, words, lang) + tail;
  const result = heading === opening ? [] : [{ line: fence.line, count: 1, lines: [heading] }];
  if (longer === marker) return result;
  // An empty source may be no line, or one empty line.
  const first = fence.line + (fence.source === '' ? 0 : fence.source.split(/\r\n?|\n/).length);
  const index = [first, first + 1].find((at) => closer.test(file[at] ?? ''));
  if (index === undefined) return result;
  const closing = (file[index] ?? '').replace(/[`~]{3,}/, (own) =>
    own.length > longer.length ? own : longer,
  );
  return [...result, { line: index + 1, count: 1, lines: [closing] }];
}

/** A word takes the place of the one for its option, or else comes last. */
function withWords({ head, meta }: FenceLine, words: Words, lang: string): string {
  const start = head.trimEnd() || lang;
  let text = head.slice(head.trimEnd().length) + meta;
  for (const [name, word] of Object.entries(words)) {
    let at = 0;
    const old = tokenize(text).find((token) => {
      at = text.indexOf(token.text, at) + token.text.length;
      return token.name === name;
    });
    const [before, after] = old ? [text.slice(0, at - old.text.length), text.slice(at)] : [text, ''];
    text = before.trimEnd() + (word && ` ${word}`) + after;
  }
  return start + text;
}
