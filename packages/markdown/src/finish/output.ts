import { colourSpans } from '../card/colours.js';
import type { OutputDraft } from '../card/draft.js';
import type { Child } from '../card/nodes.js';
import {
  classesOf,
  descendantsOf,
  h,
  isAsset,
  type Node,
  pathToCode,
  setClasses,
  text,
  textOf,
} from './hast.js';
import { holderOf, isGutter, linesOf } from './lines.js';

// What Shiki gives for terminal colours in a theme of CSS variables: nearly clear black, or a variable that few sites set.
const PLACEHOLDER = /color:\s*(?:#000000[01][\da-f]|var\(--[\w-]*ansi-)/i;

/** Output is not code: it loses the labels and buttons that the theme put around it, and the language `ansi`. */
export function finishOutput(block: Node, { keepsFrame, coloured, isAnsi }: OutputDraft): void {
  const path = pathToCode(block);
  const code = path.at(-1);
  if (code && coloured && (!isAnsi || hasPlaceholders(code))) recolour(code, coloured);
  else if (code && coloured) descendantsOf(code).forEach(applyBackground);
  for (const [index, node] of path.entries()) {
    const inner = path[index + 1];
    if (inner && !keepsFrame) {
      const kept = node.children?.filter((child) => child === inner || isAsset(child)) ?? [];
      node.children?.splice(0, Infinity, ...kept);
    }
    const { properties = {} } = node;
    for (const [name, value] of Object.entries(properties))
      if (value === 'ansi') properties[name] = 'plaintext';
    const classes = classesOf(node);
    if (classes.includes('language-ansi'))
      setClasses(node, classes.with(classes.indexOf('language-ansi'), 'language-plaintext'));
  }
}

function hasPlaceholders(code: Node): boolean {
  return descendantsOf(code).some(({ properties }) => PLACEHOLDER.test(String(properties?.style)));
}

/** With two themes, Shiki may leave a token's background to a variable that the site applies only to the block. */
function applyBackground({ properties = {} }: Node): void {
  const style = String(properties.style);
  const [variable] = /--[\w-]+-bg(?=:)/.exec(style) ?? [];
  if (variable && !style.includes('background-color:'))
    properties.style = `${style};background-color:var(${variable})`;
}

/** Our own colours, in the theme's lines. */
function recolour(code: Node, coloured: string[]): void {
  // A highlighter may have dropped blank lines at the start.
  const lines = linesOf(code).filter(({ node }) => textOf(holderOf(node)).trim() !== '');
  const written = coloured
    .map((line) => colourSpans([line]).map(toHast))
    .filter((spans) => spans.map(textOf).join('').trim() !== '');
  if (lines.length !== written.length) return;
  for (const [index, { node }] of lines.entries()) {
    const holder = holderOf(node);
    const ending = textOf(holder).endsWith('\n') ? [text('\n')] : [];
    holder.children = [...(holder.children?.filter(isGutter) ?? []), ...(written[index] ?? []), ...ending];
  }
}

function toHast(node: Child): Node {
  return 'children' in node
    ? h(node.data.hName, node.data.hProperties, node.children.map(toHast))
    : text(node.value);
}
