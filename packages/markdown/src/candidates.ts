import type { Code, Html, Parents, Root } from 'mdast';
import { visit } from 'unist-util-visit';
import { COMMENT_TYPES, liftComments } from './comments.js';
import type { Document } from './document.js';
import { listFenceLines, mayBeShell } from './fence-line.js';
import { parsedFrontmatter, readUncutFile, saysAuto } from './frontmatter.js';

// Quick tests with no false negatives, so that a site with no blocks never loads the rest of the package.
const HINT = /\b(?:exec|exce|exe\b|exc\b|save=)/i;

const PROMPT = /[$%#>❯➜] +\S/;
const BARE_SESSION = /(?:```|~~~)[ \t]*\r?\n(?:[ \t>]*\r?\n)*.{0,200}?[$%#>❯➜] +\S/;

type Heading = Pick<Code, 'lang' | 'meta'> & { value?: string };

interface PlacedFence {
  node: Code;
  parent: Parents;
  index: number;
}

/** @param isAuto The page may have `auto`. */
export function isCandidate({ lang, meta, value = '' }: Heading, isAuto: boolean): boolean {
  return HINT.test(`${lang} ${meta}`) || (isAuto && (lang ? mayBeShell(lang) : PROMPT.test(value)));
}

/** The same test, on text that has not been parsed. */
export function mayHaveCandidates(source: string, isSiteAuto = false): boolean {
  const lines = listFenceLines(source);
  const isAuto = isSiteAuto || saysAuto(source);
  return lines.some((line) => isCandidate(line, isAuto)) || (isAuto && BARE_SESSION.test(source));
}

export function mayBeAuto(document: Omit<Document, 'tree'>, isSiteAuto: boolean): boolean {
  const { data, source } = document;
  const parsed = parsedFrontmatter(data);
  if (isSiteAuto || (parsed?.exec as { auto?: unknown } | null)?.auto) return true;
  // Older Sätteri does not pass the frontmatter on, so it has to be read from the file.
  return data.astro ? !parsed : saysAuto(readUncutFile(document) ?? source);
}

/** Every fence, in the order of the page, at any depth. A comment that opens as one becomes a code node of the tree. */
export function findFences(tree: Root, source: string): PlacedFence[] {
  const found: PlacedFence[] = [];
  visit(tree, (node, index, parent) => {
    if (!parent || index === undefined) return undefined;
    if (node.type === 'code') found.push({ node, parent, index });
    const lifted = COMMENT_TYPES.some((type) => type === node.type) && liftComments(node as Html, source);
    if (!lifted) return undefined;
    (parent.children as unknown[]).splice(index, 1, ...lifted);
    return index;
  });
  return found;
}
