import type { Root } from 'mdast';
import remarkGfm from 'remark-gfm';
import remarkParse from 'remark-parse';
import { unified } from 'unified';
import type { Page } from '#core';
import { findFences } from './candidates.js';
import { splitFrontmatter, toPage } from './page.js';

type Parser = { parse(source: string): Root };

const markdown = unified().use(remarkParse).use(remarkGfm).freeze();
let mdx: Parser | undefined;

/** Parse a file as a site's build would, for a host that has no Markdown pipeline. Throws if MDX is invalid. */
export async function readPage(path: string, text: string): Promise<Page> {
  const { exec, body } = await splitFrontmatter(text);
  const parser = /\.mdx$/i.test(path) ? await loadMdx() : markdown;
  const tree = parseLeniently((source) => parser.parse(source), body);
  const nodes = findFences(tree).map(({ node }) => node);
  return { ...(await toPage({ tree, source: body, path, data: { frontmatter: { exec } } }, nodes)), text };
}

async function loadMdx(): Promise<Parser> {
  mdx ??= markdown().use((await import('remark-mdx')).default);
  return mdx;
}

/** Braces that are not JavaScript may mean something to one of the site's plugins: math, `{#id}`, `:::note{.wide}`. */
function parseLeniently(parse: (source: string) => Root, source: string): Root {
  const lines = source.split('\n');
  for (;;) {
    try {
      return parse(lines.join('\n'));
    } catch (error) {
      const { ruleId, line = 0 } = error as { ruleId?: string; line?: number };
      const text = lines[line - 1] ?? '';
      if (ruleId !== 'acorn' || !/[{}]/.test(text)) throw error;
      lines[line - 1] = text.replace(/[{}]/g, ' ');
    }
  }
}
