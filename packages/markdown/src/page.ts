import type { Code } from 'mdast';
import { type Fence, type Page, readText } from '#core';
import { mayHaveCandidates, parsedFrontmatter } from './candidates.js';
import { isComment } from './comments.js';
import type { Document } from './document.js';
import { readFenceLine } from './fence-line.js';
import { findFrontmatter } from './outline.js';

const ESCAPED_PUNCTUATION = /\\([!-/:-@[-`{-~])/g;

/** Turn syntax nodes into the plain data that the runner takes. */
export async function toPage(document: Document, nodes: Code[]): Promise<Page> {
  const { source, path } = document;
  const onDisk = document.data.astro && path ? readText(path) : undefined;
  const linesCut = onDisk === undefined ? 0 : countLinesCut(onDisk, source);

  const lines = source.split(/\r\n?|\n/);
  const fences = nodes.map((node, index): Fence => {
    const { line = 1, column = 1 } = node.position?.start ?? {};
    const meta = metaAsWritten(node.meta ?? '', lines[line - 1] ?? '');
    const before = nodes[index - 1]?.position;
    const follows =
      before?.start.column === column &&
      lines.slice(before.end.line, line - 1).every((text) => /^[\s>]*$/.test(text));
    return {
      lang: node.lang ?? '',
      meta,
      source: node.value,
      line: line + linesCut,
      column,
      follows,
      ...(isComment(node) && { isComment: true }),
    };
  });
  // A loader may give remote Markdown the address of a local file, only to resolve its images.
  const isBacked =
    !document.data.astro || (onDisk !== undefined && (isPartOf(onDisk, source) || /\.mdx$/.test(path ?? '')));
  const frontmatter = await readFrontmatter(document, onDisk);
  return isBacked
    ? { path, text: onDisk ?? source, frontmatter, fences }
    : { path: undefined, text: source, frontmatter, fences };
}

/** Astro parses a collection's Markdown without its frontmatter, so there lines count from the body. */
function countLinesCut(file: string, source: string): number {
  const body = file.slice(findFrontmatter(file)?.end).trimStart();
  const parsed = source.trimStart();
  if (!parsed.startsWith(body.trimEnd())) return 0;
  const linesBefore = (whole: string, rest: string): number =>
    whole.slice(0, -rest.length).split('\n').length;
  return linesBefore(file, body) - linesBefore(source, parsed);
}

/** Loose enough for a loader that edits a local file's prose, or a file that was saved again just now. */
function isPartOf(file: string, source: string): boolean {
  return file.includes(source.trim()) || mayHaveCandidates(file, true);
}

/** Markdown takes the backslash out of `\.` and `\"`, which would change a regex or end a string. */
function metaAsWritten(parsed: string, line: string): string {
  const written = readFenceLine(line)?.meta ?? '';
  return unescapeMeta(written) === parsed ? written : parsed;
}

export function unescapeMeta(meta: string): string {
  return meta.replace(ESCAPED_PUNCTUATION, '$1');
}

async function readFrontmatter({ tree, data }: Document, onDisk: string | undefined): Promise<unknown> {
  const parsed = parsedFrontmatter(data);
  if (parsed) return parsed.exec;
  if (onDisk !== undefined) return (await splitFrontmatter(onDisk)).exec;
  const [first] = tree.children as { type: string; value?: string }[];
  return first?.type === 'yaml' || first?.type === 'toml'
    ? parseExecKey(first.value ?? '', first.type)
    : undefined;
}

/** For a host with no parser for frontmatter: its `exec` key, and the text with the frontmatter blanked out. */
export async function splitFrontmatter(text: string): Promise<{ exec: unknown; body: string }> {
  const found = findFrontmatter(text);
  if (!found) return { exec: undefined, body: text };
  const body = text.slice(0, found.end).replace(/[^\r\n]/g, '') + text.slice(found.end);
  return { exec: await parseExecKey(found.body, found.marker === '+++' ? 'toml' : 'yaml'), body };
}

async function parseExecKey(text: string, format: 'yaml' | 'toml'): Promise<unknown> {
  if (!text.includes('exec')) return undefined;
  const { parse } = format === 'toml' ? await import('smol-toml') : await import('yaml');
  try {
    return (parse as (text: string) => { exec?: unknown } | null)(text)?.exec;
  } catch (error) {
    // Reported with the other mistakes in the page's options.
    return new SyntaxError(
      `It is not valid ${format.toUpperCase()}: ${(error as Error).message.split('\n')[0]}`,
    );
  }
}
