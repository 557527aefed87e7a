import type { Code, Paragraph, Root, RootContent } from 'mdast';
import { SKIP, visit } from 'unist-util-visit';
import type { VFile } from 'vfile';

/** Shows each live example with the Markdown that made it, cut from the page so that the two cannot differ. */
export default function showMarkdown(): (tree: Root, file: VFile) => void {
  return (tree, file) => {
    // These are meant to read as finished pages, so there the Markdown is folded away.
    const isFolded = /\/tutorials\/|existing-docs|own-tool/.test(file.path);
    visit(tree, 'code', (node, index, parent) => {
      if (!parent || index === undefined || !/(?:^|\s)exec\b/.test(node.meta ?? '')) return;
      const written = String(file).slice(node.position?.start.offset, node.position?.end.offset);
      const markdown: Code = { type: 'code', lang: 'md', meta: 'frame="none"', value: written };
      const shown = isFolded
        ? [node, labelled('details', 'summary', markdown)]
        : [labelled('div', 'p', markdown), node];
      (parent.children as RootContent[]).splice(index, 1, ...shown);
      return [SKIP, index + shown.length];
    });
  };
}

function labelled(wrapper: string, label: string, markdown: Code): RootContent {
  const title: Paragraph = {
    type: 'paragraph',
    data: { hName: label },
    children: [{ type: 'text', value: 'Markdown' }],
  };
  return {
    type: 'blockquote',
    data: { hName: wrapper, hProperties: { className: ['example-markdown'] } },
    children: [title, markdown],
  };
}
