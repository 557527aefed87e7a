import type { Root } from 'mdast';
import remarkGfm from 'remark-gfm';
import remarkParse from 'remark-parse';
import { unified } from 'unified';
import { isExecFence, type Page, type Project } from '#core';
import { findFences } from './candidates.js';
import { findFrontmatter, outlineFences } from './outline.js';
import { splitFrontmatter, toPage } from './page.js';

const markdown = unified().use(remarkParse).use(remarkGfm).freeze();

/** Parse a file as a site's build would, for a host that has no Markdown pipeline. Throws if MDX is invalid. */
export async function readPage(path: string, text: string, format: Project['pageFormat']): Promise<Page> {
  const { exec, body } = await splitFrontmatter(text);
  const read = async (tree: Root): Promise<Page> => {
    const nodes = findFences(tree, body).map(({ node }) => node);
    return { ...(await toPage({ tree, source: body, path, data: { frontmatter: { exec } } }, nodes)), text };
  };
  const isNamedMdx = /\.mdx$/i.test(path);
  const chosen = format && (formatInFrontmatter(text) ?? format);
  if (!(chosen === 'mdx' || (chosen !== 'md' && isNamedMdx))) return read(markdown.parse(body));
  try {
    const { parseMdx } = await import('./parse-mdx.js');
    return await read(parseMdx(body, format !== undefined));
  } catch (error) {
    if (isNamedMdx) throw error;
    // A README beside the site need not be MDX. Read as Markdown, it must not lose a block.
    const page = await read(markdown.parse(body));
    const lines = new Set(page.fences.map(({ line }) => line));
    if (outlineFences(body).some((fence) => isExecFence(fence) && !lines.has(fence.line))) throw error;
    return page;
  }
}

/** Docusaurus takes `mdx: { format: md }`. */
function formatInFrontmatter(text: string): string | undefined {
  return /^mdx:[\s{]*format: *["']?(\w+)/m.exec(findFrontmatter(text)?.body ?? '')?.[1];
}
