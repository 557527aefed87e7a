import { resolve } from 'node:path';
import type { Root } from 'mdast';
import type { Processor } from 'unified';
import type { VFile } from 'vfile';
import { findFences } from './candidates.js';
import { CARD_NODE } from './card/nodes.js';
import { keepComments } from './comments.js';
import type { Document } from './document.js';
import { finishInPipeline } from './finish/plugins.js';
import type { Highlighter, Host } from './host.js';
import { transform } from './transform.js';

const SOURCE = 'astro-bash-exec';
// The plugin can be in a pipeline twice: by hand, and through the integration.
const transformed = new WeakSet<Root>();

export function createRemarkTransformer(
  processor: Processor,
  hostFor: (inAstro: boolean) => Host,
): (tree: Root, file: VFile) => Promise<undefined> {
  teachStringifier(processor);
  keepComments(processor);
  const canFinish = finishInPipeline(processor);
  return async (tree, file) => {
    const data = file.data as Document['data'];
    if (data.astro && transformed.has(tree)) return;
    transformed.add(tree);
    const document = { tree, source: String(file), path: file.path && resolve(file.cwd, file.path), data };
    const host = hostFor(data.astro !== undefined);
    const fences = findFences(tree, document.source);
    const { report, replacements, warnings, error } = await transform(
      document,
      fences.map(({ node }) => node),
      host,
      // Docusaurus highlights in React, after the pipeline.
      { ...detectHighlighter(processor), isFinished: canFinish && !('compilerName' in data) },
    );

    // Last first, so that each index still holds when its turn comes.
    for (const { node, parent, index } of fences.reverse()) {
      const placed = replacements.get(node)?.map((card) => ({ ...card, position: node.position }));
      if (placed) (parent.children as unknown[]).splice(index, 1, ...placed);
    }
    file.data.bashExec = report;
    for (const { message, line, column, rule } of warnings) {
      file.message(message, { place: { line, column }, ruleId: rule, source: SOURCE });
    }
    if (error) {
      file.fail(error.message, {
        place: { line: error.line, column: error.column },
        ruleId: error.rule,
        source: SOURCE,
      });
    }
  };
}

/** A highlighter that does not know `ansi` would put the escapes in the page, so it has to be recognised. */
function detectHighlighter(processor: Processor): Omit<Highlighter, 'isFinished'> {
  const names = processor.attachers.map(([attacher]) => attacher.name).join();
  const frames = /expressiveCode/i.test(names);
  return { ansi: frames || /shiki|prettyCode/i.test(names), frames };
}

/** So that a pipeline which ends in Markdown, as `remark()` does, can write a card. */
function teachStringifier(processor: Processor): void {
  type State = { containerFlow(node: unknown, info: unknown): string };
  const handler = (node: unknown, _: unknown, state: State, info: unknown): string =>
    state.containerFlow(node, info);
  const data = processor.data() as { toMarkdownExtensions?: unknown[] };
  data.toMarkdownExtensions = [...(data.toMarkdownExtensions ?? []), { handlers: { [CARD_NODE]: handler } }];
}
