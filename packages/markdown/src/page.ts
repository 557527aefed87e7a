import type { Code } from 'mdast';
import { type Fence, type Page, readText } from '#core';
import { mayHaveCandidates } from './candidates.js';
import { isComment } from './comments.js';
import type { Document } from './document.js';
import { readFenceLine } from './fence-line.js';
import {
  findFrontmatter,
  parsedFrontmatter,
  parseExecKey,
  readUncutFile,
  splitFrontmatter,
} from './frontmatter.js';

const ESCAPED_PUNCTUATION = /\\([!-/:-@[-`{-~])/g;

/** Turn a host's file into the plain data that the runner takes. */
export async function toPage(document: Document, nodes: Code[]): Promise<Page> {
  const { source, path, data } = document;
  const onDisk = data.astro ? (path === undefined ? undefined : readText(path)) : readUncutFile(document);
  const fences = toFences(nodes, source, onDisk === undefined ? 0 : countLinesCut(onDisk, source));
  // A loader may give remote Markdown the address of a local file, only to resolve its images.
  const isBacked =
    !data.astro || (onDisk !== undefined && (isPartOf(onDisk, source) || /\.mdx$/.test(path ?? '')));
  const frontmatter = await readFrontmatter(document, onDisk);
  return isBacked
    ? { path, text: onDisk ?? source, frontmatter, fences }
    : { path: undefined, text: source, frontmatter, fences };
}

/** @param linesCut How many lines the file has before `source`. */
export function toFences(nodes: Code[], source: string, linesCut = 0): Fence[] {
  const lines = source.split(/\r\n?|\n/);
  return nodes.map((node, index): Fence => {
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
}

/** Where a page is parsed without its frontmatter, as in Astro's collections, lines count from the body. */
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

async function readFrontmatter(
  { tree, data, source }: Document,
  onDisk: string | undefined,
): Promise<unknown> {
  const parsed = parsedFrontmatter(data);
  if (parsed && (data.astro || parsed.exec !== undefined)) return parsed.exec;
  const [first] = tree.children as { type: string; value?: string }[];
  if (first?.type === 'yaml' || first?.type === 'toml') return parseExecKey(first.value ?? '', first.type);
  return (await splitFrontmatter(onDisk ?? source)).exec;
}
