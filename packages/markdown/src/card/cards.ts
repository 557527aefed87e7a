import type { Code } from 'mdast';
import { type BlockOutcome, type Failure, type Fence, holdsText, type Options, type Outcome } from '#core';
import type { Highlighter } from '../host.js';
import { renderCard, renderOutputCard } from './card.js';
import { chooseWords } from './labels.js';
import { type CardNode, card, code } from './nodes.js';
import { renderPageFailures, renderWarning } from './problems.js';

interface Settings {
  highlighter: Highlighter;
  labels: Options['labels'];
  language: string | undefined;
  showsWarnings: boolean;
  markOf(blockIndex: number): Record<string, string> | undefined;
}

/** What takes the place of each fence that is ours, by its index. An empty list removes it. */
export function renderCards(
  outcome: Outcome,
  fences: Fence[],
  nodes: Code[],
  settings: Settings,
): Map<number, CardNode[]> {
  const words = chooseWords(settings.labels, settings.language);
  const look = { highlighter: settings.highlighter, words, pageName: outcome.name };
  const isPages = ({ rule, line }: Failure): boolean =>
    rule === 'invalid-frontmatter' || line < (fences[0]?.line ?? 0);
  const fileNames = nameFiles(outcome.blocks);
  const cards = new Map<number, CardNode[]>();
  for (const [blockIndex, whole] of outcome.blocks.entries()) {
    const result = whole.failures.some(isPages) ? without(whole, isPages) : whole;
    const { fenceIndex, outputFence } = result.block;
    const own = renderCard(result, nodes[fenceIndex] as Code, fileNames[blockIndex], look);
    for (const { data } of own) Object.assign(data.hProperties, settings.markOf(blockIndex));
    cards.set(fenceIndex, own);
    if (outputFence)
      cards.set(outputFence.fenceIndex, renderOutputCard(result, fences[fenceIndex] as Fence, look));
  }

  const first = outcome.blocks[0]?.block.fenceIndex ?? 0;
  for (const warning of settings.showsWarnings ? outcome.warnings : []) {
    const above = fences.findLastIndex((fence) => fence.line <= warning.line);
    const index = above === -1 ? first : above;
    const own = cards.get(index)?.[0] ?? card({}, cards.has(index) ? [] : [asWritten(nodes[index] as Code)]);
    own.children.push(renderWarning(warning));
    cards.set(index, [own]);
  }
  const pageFailures = outcome.failures.filter(isPages);
  if (pageFailures.length > 0) cards.get(first)?.unshift(renderPageFailures(pageFailures, outcome.name));
  return cards;
}

/** The block as it would be without some of the failures that were put down to it. */
function without(outcome: BlockOutcome, isDropped: (failure: Failure) => boolean): BlockOutcome {
  const failures = outcome.failures.filter((failure) => !isDropped(failure));
  if (failures.length > 0) return { ...outcome, failures };
  const hasRun = typeof outcome.run?.exitCode === 'number';
  return { ...outcome, failures, status: hasRun ? 'passed' : 'skipped' };
}

/** For each block whose text is a file's, that file. An `edit` block's is the next that was opened above it. */
function nameFiles(blocks: BlockOutcome[]): (string | undefined)[] {
  let opened: string[] = [];
  return blocks.map(({ block: { settings }, run }) => {
    if (!holdsText(settings)) opened = [...(run?.edited ?? [])];
    return settings.edit ? opened.shift() : settings.save;
  });
}

function asWritten({ lang, meta, value }: Code): Code {
  return code(/^[\w-]+$/.test(lang ?? '') ? (lang ?? '') : 'plaintext', meta ? [meta] : [], value);
}
