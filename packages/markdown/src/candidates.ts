import type { Code, Parents, Root } from 'mdast';
import { visit } from 'unist-util-visit';
import type { Document } from './document.js';
import { findFrontmatter } from './outline.js';

// Quick tests with no false negatives, so that a site with no blocks never loads the rest of the package.
const HINT = /\b(?:exec|exce|exe\b|exc\b|save=)/i;
const SHELL = /^(?:bash|sh|console)/i;
const SHELL_FENCE = /(?:```|~~~)[ \t]*(?:bash|sh|console)/i;

type Heading = Pick<Code, 'lang' | 'meta'>;

interface PlacedFence {
  node: Code;
  parent: Parents;
  index: number;
}

/** @param isAuto The page may have `auto`. */
export function isCandidate({ lang, meta }: Heading, isAuto: boolean): boolean {
  return HINT.test(`${lang} ${meta}`) || (isAuto && SHELL.test(lang ?? ''));
}

/** The same test, on text that has not been parsed. */
export function mayHaveCandidates(source: string, isSiteAuto = false): boolean {
  if ((source.match(/(?:```|~~~).+/g) ?? []).some((line) => HINT.test(line))) return true;
  return SHELL_FENCE.test(source) && (isSiteAuto || saysAuto(findFrontmatter(source)?.body));
}

export function mayBeAuto({ data, source }: Pick<Document, 'data' | 'source'>, isSiteAuto: boolean): boolean {
  const parsed = parsedFrontmatter(data);
  if (isSiteAuto || parsed) return isSiteAuto || Boolean((parsed?.exec as { auto?: unknown } | null)?.auto);
  // Older Sätteri does not pass the frontmatter on, so it has to be read from the file.
  return data.astro !== undefined || saysAuto(findFrontmatter(source)?.body);
}

export function parsedFrontmatter(data: Document['data']): { exec?: unknown; lang?: unknown } | undefined {
  return (data.astro?.frontmatter ?? data.matter ?? data.frontmatter ?? data.frontMatter) || undefined;
}

/** Every fence, in the order of the page, at any depth. */
export function findFences(tree: Root): PlacedFence[] {
  const found: PlacedFence[] = [];
  visit(tree, 'code', (node, index, parent) => {
    if (parent && index !== undefined) found.push({ node, parent, index });
  });
  return found;
}

function saysAuto(frontmatter = ''): boolean {
  return frontmatter.includes('exec') && /\bauto\b/.test(frontmatter);
}
