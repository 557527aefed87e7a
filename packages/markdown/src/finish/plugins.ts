import type { Processor } from 'unified';
import type { VFile } from 'vfile';
import { DRAFT_TAG } from '../card/draft.js';
import { changesLines, finishDraft } from './finish.js';
import type { Node } from './hast.js';

// After these, MDX has no elements left to change.
const LEAVES_HAST = /^rehype(?:OptimizeStatic|Recma)/;

/**
 * Have the pipeline finish our drafts after all its rehype plugins, wherever the highlighter stands among them.
 * Returns whether it can: not if it ends in Markdown, or would strip a draft first.
 */
export function finishInPipeline(processor: Processor): boolean {
  const { attachers } = processor;
  const names = attachers.map(([attacher]) => attacher.name);
  if (!names.some((name) => /^remarkRehype/.test(name)) || names.some((name) => /sanitize/i.test(name)))
    return false;
  if (names.includes(rehypeBashExec.name)) return true;
  const index = names.findIndex((name) => LEAVES_HAST.test(name));
  // `use` can only add at the end.
  attachers.splice(index === -1 ? names.length : index, 0, [rehypeBashExec as never]);
  return true;
}

function rehypeBashExec(): (tree: Node, file: VFile) => void {
  return (tree, file) => {
    if (file.data.bashExec?.blocks.length) finishAll(tree);
  };
}

function finishAll(parent: Node): void {
  parent.children &&= parent.children.flatMap((node) => {
    if (node.tagName === DRAFT_TAG) return finishDraft(node);
    finishAll(node);
    return node;
  });
}

/** The same step for Sätteri's `hastPlugins`. It has to come after the highlighter. */
export function createSatteriFinisher(): object {
  return {
    name: 'astro-bash-exec:finish',
    element: {
      filter: [DRAFT_TAG],
      visit(node: Node, context: { replaceNode(node: Node, replacement: Node | Node[]): void }): void {
        const nodes = finishDraft(toPlain(node, changesLines(node)));
        // Older Sätteri takes only one node.
        context.replaceNode(
          node,
          nodes.length === 1
            ? (nodes[0] as Node)
            : { type: 'element', tagName: 'div', properties: {}, children: nodes },
        );
      },
    },
  };
}

/** Sätteri's nodes are read-only views. Each one that is read costs time, so lines are copied only if they will change. */
function toPlain(node: Node, withLines: boolean): Node {
  if (node.type === 'text') return { type: 'text', value: node.value };
  if (node.type !== 'element') return node;
  const { type, tagName, properties, children = [] } = node;
  const copies =
    tagName === 'code' && !withLines ? [...children] : children.map((child) => toPlain(child, withLines));
  return { type, tagName, properties: { ...properties }, children: copies };
}
