import { relative, sep } from 'node:path';
import type { Outcome, PageReport } from '#core';
import { type Candidate, findCandidates } from './candidates.js';
import type { CardNode } from './card/nodes.js';
import type { Document } from './document.js';
import type { Highlighter, Host } from './host.js';

export interface Transformed {
  report: PageReport;
  /** Last first, so that each index still holds when its turn comes. An empty list removes the fence. */
  replacements: (Candidate & { nodes: CardNode[] })[];
  warnings: Outcome['warnings'];
  /** Set if the plugin has to fail the file. */
  error?: Outcome['warnings'][number];
}

const loadHeavyModules = () => Promise.all([import('#core'), import('./page.js'), import('./card/card.js')]);
let heavyModules: ReturnType<typeof loadHeavyModules> | undefined;

/** The whole job for one file, short of changing its tree: find blocks, check them, build cards. */
export async function transform(document: Document, host: Host, detected: Highlighter): Promise<Transformed> {
  const candidates = findCandidates(document.tree);
  if (candidates.length === 0) return passOver(document.path, host);

  heavyModules ??= loadHeavyModules();
  const [{ formatFailure, toReport }, { toPage }, { renderCard }] = await heavyModules;
  const page = await toPage(
    document,
    candidates.map(({ node }) => node),
  );
  const outcome = await host.check(page);
  const highlighter = { ...detected, ...host.highlighter };
  const replacements = outcome.blocks.toReversed().map((result) => {
    const candidate = candidates[result.block.fenceIndex] as Candidate;
    return { ...candidate, nodes: renderCard(result, candidate.node, highlighter) };
  });
  const [first] = host.reports ? [] : outcome.failures;
  const error = first && {
    ...first,
    message: outcome.failures.map((item) => formatFailure(outcome, item)).join('\n\n'),
  };
  return { report: toReport(outcome), replacements, warnings: outcome.warnings, error };
}

export async function passOver(path: string | undefined, host: Host): Promise<Transformed> {
  await host.pass(path);
  const name = path === undefined ? '' : relative(host.root, path).replaceAll(sep, '/');
  return { report: { path: name, cached: false, blocks: [], warnings: [] }, replacements: [], warnings: [] };
}
