import type { LineKind } from '../card/draft.js';
import { addClasses, classesOf, descendantsOf, h, type Node, pathToCode, text, textOf } from './hast.js';
import {
  alignLines,
  holderOf,
  isGutter,
  joinLines,
  LINE_CLASSES,
  type Line,
  linesOf,
  tokensOf,
} from './lines.js';

/** An output or an exit code, and the line of the script under which it belongs. */
export type Result = [node: Node, line: number];

/** Make highlighted commands a transcript: give them prompts, and put each result under its command. */
export function weave(code: Node, script: string[], kinds: LineKind[], results: Result[]): void {
  const drawn = linesOf(code);
  const lines = alignLines(script, drawn);
  // Last first, since each goes straight under its command.
  for (const [result, place] of results.toReversed()) {
    const line = lines.slice(0, place + 1).findLast(Boolean) ?? (drawn[0] as Line);
    insertUnder(line, rowLike(line.node, result));
  }
  for (const [index, line] of lines.entries()) {
    if (line && script[index]?.trim()) markLine(line.node, kinds[index] ?? 'comment');
  }
}

/** A row holds its own line break, so that none is left over when a copy leaves the row out. */
function insertUnder({ node, parent: { children = [] } }: Line, row: Node): void {
  let index = children.indexOf(node) + 1;
  if (node.tagName !== 'div') {
    row.children?.push(text('\n'));
    if (children[index]?.value === '\n') index++;
    else if (!textOf(node).endsWith('\n')) children.splice(index++, 0, text('\n'));
  }
  children.splice(index, 0, row);
}

/** The stylesheet draws the prompt. Its text is for feeds and exports, which have no stylesheet. */
function markLine(line: Node, kind: LineKind): void {
  addClasses(line, kind === 'comment' ? 'bash-exec-comment' : 'bash-exec-command');
  if (kind === 'comment') return;
  const properties = { className: ['bash-exec-prompt'], dataPagefindIgnore: 'all' };
  const prompt = h('span', properties, kind === 'prompt' ? [h('span', {}, [text('$ ')])] : []);
  const { children = [] } = holderOf(line);
  children.splice(children.findLastIndex(isGutter) + 1, 0, prompt);
}

/** A result as one more line of the theme's, so that it stands where the commands do, beside an empty gutter. */
function rowLike(line: Node, result: Node): Node {
  const { tagName = 'span', properties = {}, children = [] } = line;
  const holder = holderOf(line);
  const content = toInline(result);
  const gutters = children.filter(isGutter).map((gutter) => blanked(gutter, holder === line));
  const marks = Object.keys(properties).filter((name) => /^data-?line$/i.test(name));
  return h(
    tagName,
    {
      ...Object.fromEntries(marks.map((name) => [name, ''])),
      className: [...classesOf(line).filter((name) => LINE_CLASSES.includes(name)), 'bash-exec-result'],
    },
    [...gutters, holder === line ? content : h(holder.tagName ?? 'div', { className: ['code'] }, [content])],
  );
}

/** @param keepsWidth No stylesheet is known to give it one. */
function blanked(gutter: Node, keepsWidth: boolean): Node {
  const copy = structuredClone(gutter);
  for (const node of descendantsOf(copy)) {
    if (node.value) node.value = keepsWidth ? ' '.repeat(node.value.length) : '';
  }
  return copy;
}

/** Of a block of output, only its coloured text. */
function toInline(result: Node): Node {
  const code = pathToCode(result).at(-1);
  if (!code) return result;
  const lines = linesOf(code).map(({ node }) => tokensOf(node));
  while (lines.at(-1)?.length === 0) lines.pop();
  return h('samp', result.properties, joinLines(lines));
}
