import { resolve } from 'node:path';
import type { Root } from 'mdast';
import type { Processor } from 'unified';
import type { VFile } from 'vfile';
import { expireCompiledPage } from './bundlers/caches.js';
import { findFences } from './candidates.js';
import { CARD_NODE, type Child } from './card/nodes.js';
import { keepComments } from './comments.js';
import type { Document } from './document.js';
import { finishInPipeline } from './finish/plugins.js';
import type { Highlighter, Host } from './host.js';
import { log } from './log.js';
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
    // mdsvex has the path under a name of its own.
    const { filename } = file as { filename?: string };
    const name = file.path ?? filename;
    const isCompiled =
      filename !== undefined || processor.attachers.some(([{ name }]) => name === 'rehypeRecma');
    const document = { tree, source: String(file), path: name && resolve(file.cwd, name), data, isCompiled };
    const host = hostFor(data.astro !== undefined);
    const fences = findFences(tree, document.source);
    const { report, replacements, warnings, error } = await transform(
      document,
      fences.map(({ node }) => node),
      host,
      // Docusaurus highlights in React, after the pipeline.
      { ...detectHighlighter(processor), isFinished: canFinish && !('compilerName' in data) },
    );

    const stale = report.blocks.length > 0 && expireCompiledPage('pageMeta' in processor.data());
    if (stale) log(`${report.path}: ${stale}`);
    if (filename !== undefined) for (const card of [...replacements.values()].flat()) escapeForSvelte(card);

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
  return { ansi: frames || /shiki|prettyCode|rehypeCode\b/i.test(names), frames };
}

/** mdsvex writes text as it is, so output could open a tag or an expression. */
function escapeForSvelte(node: Child): void {
  if (node.type === 'text') node.value = node.value.replace(/[&<>{}]/g, (mark) => `&#${mark.charCodeAt(0)};`);
  else if (node.type === CARD_NODE) node.children.forEach(escapeForSvelte);
}

/** So that a pipeline which ends in Markdown, as `remark()` does, can write a card. */
function teachStringifier(processor: Processor): void {
  type State = { containerFlow(node: unknown, info: unknown): string };
  const handler = (node: unknown, _: unknown, state: State, info: unknown): string =>
    state.containerFlow(node, info);
  const data = processor.data() as { toMarkdownExtensions?: unknown[] };
  data.toMarkdownExtensions = [...(data.toMarkdownExtensions ?? []), { handlers: { [CARD_NODE]: handler } }];
}
