import { classesOf, h, type Node, text, textOf } from './hast.js';

/** What Shiki, Expressive Code and rehype-prism-plus call a line. */
export const LINE_CLASSES = ['line', 'ec-line', 'code-line'];

export interface Line {
  node: Node;
  parent: Node;
}

/** The lines of a `code` element. If its highlighter gave them no elements, they get some. */
export function linesOf(code: Node): Line[] {
  const drawn = findLines(code);
  if (drawn.length > 0) return drawn;
  const lines = splitLines(code.children ?? []).map((children) => h('span', {}, children));
  if (lines.length > 1 && lines.at(-1)?.children?.length === 0) lines.pop();
  code.children = joinLines(lines.map((line) => [line]));
  return lines.map((node) => ({ node, parent: code }));
}

function findLines(parent: Node): Line[] {
  return (parent.children ?? []).flatMap((node) => {
    const { properties = {}, tagName } = node;
    const isLine =
      'dataLine' in properties ||
      'data-line' in properties ||
      classesOf(node).some((name) => LINE_CLASSES.includes(name));
    // The summary of a folded section looks like a line.
    return isLine ? { node, parent } : tagName === 'summary' ? [] : findLines(node);
  });
}

/** A token that runs over several lines becomes one on each. */
function splitLines(nodes: Node[]): Node[][] {
  const lines: Node[][] = [[]];
  for (const node of nodes) {
    const pieces =
      node.type === 'text'
        ? (node.value ?? '').split('\n').map((piece) => (piece ? [text(piece)] : []))
        : splitLines(node.children ?? []).map((children) =>
            children.length > 0 ? [{ ...node, children }] : [],
          );
    lines.at(-1)?.push(...(pieces.shift() ?? []));
    lines.push(...pieces);
  }
  return lines;
}

export function joinLines(lines: Node[][]): Node[] {
  return lines.flatMap((line, index) => (index === 0 ? line : [text('\n'), ...line]));
}

export function isGutter(node: Node): boolean {
  return classesOf(node).some((name) => /gutter|line-?num/i.test(name));
}

/** The element whose children are the line's text. */
export function holderOf(line: Node): Node {
  return line.children?.find((child) => classesOf(child).includes('code')) ?? line;
}

/** The line's text with its colours, and without its gutter or line break. */
export function tokensOf(line: Node): Node[] {
  return splitLines((holderOf(line).children ?? []).filter((child) => !isGutter(child))).flat();
}

/**
 * For each line of the script, the line that shows it. A highlighter may drop some, such as blank lines at the
 * ends or `# [!code focus]`, and may cut such a comment from the end of others.
 */
export function alignLines(script: string[], lines: Line[]): (Line | undefined)[] {
  if (script.length === lines.length) return lines;
  const squeeze = (value: string): string => value.replace(/\s/g, '');
  let next = 0;
  return script.map((written) => {
    const line = lines[next];
    const shown = line && squeeze(tokensOf(line.node).map(textOf).join(''));
    const isShown = shown ? squeeze(written).startsWith(shown) : written.trim() === '';
    return line && isShown ? lines[next++] : undefined;
  });
}
