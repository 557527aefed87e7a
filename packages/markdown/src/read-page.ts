import type { Root } from 'mdast';
import remarkGfm from 'remark-gfm';
import remarkParse from 'remark-parse';
import { unified } from 'unified';
import { isExecFence, type Page, type Project } from '#core';
import { findFences } from './candidates.js';
import { findFrontmatter, splitFrontmatter } from './frontmatter.js';
import { outlineFences } from './outline.js';
import { toFences } from './page.js';

const markdown = unified().use(remarkParse).use(remarkGfm).freeze();

/** Parse a file as a site's build would, for a host that has no Markdown pipeline. Throws if MDX is invalid. */
export async function readPage(path: string, text: string, format: Project['pageFormat']): Promise<Page> {
  const { exec, body } = await splitFrontmatter(text);
  const read = (tree: Root): Page => {
    const nodes = findFences(tree, body).map(({ node }) => node);
    return { path, text, frontmatter: exec, fences: toFences(nodes, body) };
  };
  const isNamedMdx = /\.mdx$/i.test(path);
  const chosen = format && (formatInFrontmatter(text) ?? format);
  if (!(chosen === 'mdx' || (chosen !== 'md' && isNamedMdx))) return read(markdown.parse(body));
  try {
    const { parseMdx } = await import('./parse-mdx.js');
    return read(parseMdx(body, format !== undefined));
  } catch (error) {
    if (isNamedMdx) throw error;
    // A README beside the site need not be MDX. Read as Markdown, it must not lose a block.
    const page = read(markdown.parse(body));
    const lines = new Set(page.fences.map(({ line }) => line));
    if (outlineFences(body).some((fence) => isExecFence(fence) && !lines.has(fence.line))) throw error;
    return page;
  }
}

/** Docusaurus takes `mdx: { format: md }`. */
function formatInFrontmatter(text: string): string | undefined {
  return /^mdx:[\s{]*format: *["']?(\w+)/m.exec(findFrontmatter(text)?.body ?? '')?.[1];
}
