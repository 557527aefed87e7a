import type { Code } from 'mdast';
import type { Fence, Options, Outcome } from '#core';
import type { Highlighter } from '../host.js';
import { renderCard, renderOutputCard } from './card.js';
import { chooseWords } from './labels.js';
import { aside, type CardNode, code, element, paragraph } from './nodes.js';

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
  const look = { highlighter: settings.highlighter, words: chooseWords(settings.labels, settings.language) };
  const cards = new Map<number, CardNode[]>();
  for (const [blockIndex, result] of outcome.blocks.entries()) {
    const { fenceIndex, outputFence } = result.block;
    const own = renderCard(result, nodes[fenceIndex] as Code, look);
    for (const card of own) Object.assign(card.data.hProperties, settings.markOf(blockIndex));
    cards.set(fenceIndex, own);
    if (outputFence)
      cards.set(outputFence.fenceIndex, renderOutputCard(result, fences[fenceIndex] as Fence, look));
  }
  for (const { line, message } of settings.showsWarnings ? outcome.warnings : []) {
    const above = fences.findLastIndex((fence) => fence.line <= line);
    const index = above === -1 ? (outcome.blocks[0]?.block.fenceIndex ?? 0) : above;
    const { lang, meta, value } = nodes[index] as Code;
    const plain = cards.has(index)
      ? []
      : [code(/^[\w-]+$/.test(lang ?? '') ? (lang ?? '') : 'plaintext', meta ? [meta] : [], value)];
    const card = cards.get(index)?.[0] ?? element('div', { className: ['bash-exec', 'not-content'] }, plain);
    card.children.push(aside('bash-exec-warning', [paragraph(`Warning, line ${line}: ${message}`)]));
    cards.set(index, [card]);
  }
  return cards;
}
