import { readFileSync } from 'node:fs';
import type { Document } from './document.js';

/** The same shape as Astro accepts. */
export function findFrontmatter(text: string): { marker: string; body: string; end: number } | undefined {
  const match = /^(?:\uFEFF?|\s*\n)(---|\+\+\+)([\s\S]*?\n)(?:---|\+\+\+)/.exec(text);
  return match ? { marker: match[1] ?? '', body: match[2] ?? '', end: match[0].length } : undefined;
}

/** As the host parsed it. Outside Astro, a schema may have taken `exec` out. */
export function parsedFrontmatter(data: Document['data']): { exec?: unknown; lang?: unknown } | undefined {
  return (
    (data.astro?.frontmatter ?? data.matter ?? data.frontmatter ?? data.frontMatter ?? data.fm) || undefined
  );
}

/** The whole file, if the host has taken its frontmatter away before parsing it. */
export function readUncutFile({ source, path }: Pick<Document, 'source' | 'path'>): string | undefined {
  if (path === undefined || findFrontmatter(source)) return undefined;
  try {
    const file = readFileSync(path, 'utf8');
    // A host may edit the text too, but other text that only has this path must not get the file's options.
    const lines = source.split(/\r?\n/).filter((line) => line.trim() !== '');
    const own = new Set(file.split(/\r?\n/));
    const isSame = lines.filter((line) => own.has(line)).length > lines.length * 0.75;
    return isSame && findFrontmatter(file) ? file : undefined;
  } catch {
    return undefined;
  }
}

export function saysAuto(text: string): boolean {
  const { body = '' } = findFrontmatter(text) ?? {};
  return body.includes('exec') && /\bauto\b/.test(body);
}

/** For a host with no parser for frontmatter: its `exec` key, and the text with the frontmatter blanked out. */
export async function splitFrontmatter(text: string): Promise<{ exec: unknown; body: string }> {
  const found = findFrontmatter(text);
  if (!found) return { exec: undefined, body: text };
  const body = text.slice(0, found.end).replace(/[^\r\n]/g, '') + text.slice(found.end);
  return { exec: await parseExecKey(found.body, found.marker === '+++' ? 'toml' : 'yaml'), body };
}

export async function parseExecKey(text: string, format: 'yaml' | 'toml'): Promise<unknown> {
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
