import type { Root } from 'mdast';
import remarkGfm from 'remark-gfm';
import remarkMdx from 'remark-mdx';
import remarkParse from 'remark-parse';
import { unified } from 'unified';
import { visit } from 'unist-util-visit';
import { withoutPrefix } from './comments.js';
import { readFenceLine } from './fence-line.js';

const mdx = unified().use(remarkParse).use(remarkGfm).use(remarkMdx).freeze();
const WRAPPED_MDX = /^ *(`{3,4}) *mdx-code-block(\r?\n.*?\n) *\1(?=\r?$)/gms;

/**
 * Parse MDX without the site's plugins. What is theirs to read is blanked out, in a way that moves nothing else.
 *
 * @param isDocusaurus It takes HTML comments, and unwraps `mdx-code-block` fences.
 */
export function parseMdx(source: string, isDocusaurus: boolean): Root {
  let text = isDocusaurus ? source.replace(WRAPPED_MDX, '$2') : source;
  const comments = new Map<number, string>();
  for (;;) {
    try {
      return withComments(mdx.parse(text), comments);
    } catch (error) {
      const { ruleId, line = 0, column = 0 } = error as { ruleId?: string; line?: number; column?: number };
      const lines = text.split('\n');
      const own = lines[line - 1] ?? '';
      const start = lines.slice(0, line - 1).join('\n').length + (line > 1 ? 1 : 0) + column - 2;
      const end = text.indexOf('-->', start + 4);
      if (isDocusaurus && text.startsWith('<!--', start) && end !== -1) {
        const prefix = readFenceLine(own)?.prefix ?? '';
        const [first, ...rest] = text.slice(start, end + 3).split('\n');
        comments.set(start, [first, ...rest.map((each) => withoutPrefix(each, prefix))].join('\n'));
        const inside = text.slice(start + 4, end).replace(/[^\s>]/g, ' ');
        text = `${text.slice(0, start)}{/* ${inside}*/}${text.slice(end + 3)}`;
      } else if (ruleId === 'acorn' && /[{}]/.test(own)) {
        // Braces that are not JavaScript may be math, `{#id}` or `:::note{.wide}`.
        text = lines.with(line - 1, own.replace(/[{}]/g, ' ')).join('\n');
      } else throw error;
    }
  }
}

/** @param comments The HTML comments that were made into MDX's own, by their offset. */
function withComments(tree: Root, comments: Map<number, string>): Root {
  if (comments.size === 0) return tree;
  visit(tree, ['mdxFlowExpression', 'mdxTextExpression'], (node) => {
    const value = comments.get(node.position?.start.offset ?? -1);
    if (value) Object.assign(node, { type: 'html', value });
  });
  return tree;
}
