import type { Code, Parents, Root } from 'mdast';
import { visit } from 'unist-util-visit';

/** A quick test with no false negatives, so that a site with no blocks never loads the rest of the package. */
const HINT = /\b(?:exec|exce|exe\b|exc\b|save=)/i;

export interface Candidate {
  node: Code;
  parent: Parents;
  index: number;
}

export function isCandidate({ lang, meta }: Pick<Code, 'lang' | 'meta'>): boolean {
  return lang === 'exec' || HINT.test(meta ?? '');
}

/** The same test, on text that has not been parsed. */
export function mayHaveCandidates(source: string): boolean {
  return (source.match(/(?:```|~~~).+/g) ?? []).some((line) => HINT.test(line));
}

/** The fences that may be ours, in the order of the page, at any depth. */
export function findCandidates(tree: Root): Candidate[] {
  const found: Candidate[] = [];
  visit(tree, 'code', (node, index, parent) => {
    if (parent && index !== undefined && isCandidate(node)) found.push({ node, parent, index });
  });
  return found;
}
