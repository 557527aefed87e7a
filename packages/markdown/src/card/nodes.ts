import type { Code, Text } from 'mdast';
import type { Highlighter } from '../host.js';
import type { Words } from './labels.js';

export const CARD_NODE = 'bashExec';

type Properties = Record<string, string | number | string[]>;

/** A node of our own type becomes the element that its `data` names, under remark and Sätteri alike. */
export interface CardNode {
  type: typeof CARD_NODE;
  data: { hName: string; hProperties: Properties };
  children: Child[];
}

export type Child = CardNode | Code | Text;

/** How the cards of one page are drawn. */
export interface Look {
  highlighter: Highlighter;
  words: Words;
  /** The page's path from the project root, if it has one. */
  pageName: string;
}

export function element(hName: string, hProperties: Properties, children: Child[]): CardNode {
  return { type: CARD_NODE, data: { hName, hProperties }, children };
}

export function box(className: string, children: Child[]): CardNode {
  return element('div', { className: [className] }, children);
}

/** Starlight leaves the inside of `not-content` unstyled. */
export function card(properties: Properties, children: Child[]): CardNode {
  return element('div', { className: ['bash-exec', 'not-content'], ...properties }, children);
}

export const NOT_SEARCHED = { dataPagefindIgnore: 'all' };
/** For what is no part of the page's text: Pagefind and exports to Markdown leave it out. */
export const NOT_CONTENT = { ...NOT_SEARCHED, dataMdast: 'ignore' };

export function aside(className: string, children: Child[], properties: Properties = {}): CardNode {
  return element('div', { ...NOT_CONTENT, ...properties, className: [className] }, children);
}

/** Some themes set a text colour only on paragraphs. */
export function paragraph(value: string): CardNode {
  return element('p', {}, [text(value)]);
}

export function text(value: string): Text {
  return { type: 'text', value };
}

export function code(lang: string, meta: string[], value: string): Code {
  return { type: 'code', lang, meta: meta.join(' ') || null, value };
}

/** The same card made of standard nodes, for a processor that takes no others. `data` still names the elements. */
export function withBuiltInTypes(node: Child): object {
  if (node.type !== CARD_NODE) return node;
  // A quote puts line breaks around its children, which only an element that holds blocks can take.
  const holdsBlocks = node.children.some(
    (child) => child.type === 'code' || (child.type === CARD_NODE && child.data.hName === 'div'),
  );
  return {
    ...node,
    type: holdsBlocks ? 'blockquote' : 'emphasis',
    children: node.children.map(withBuiltInTypes),
  };
}
