import type { Code } from 'mdast';
import { type Block, type BlockOutcome, type Fence, holdsText } from '#core';
import { unescapeMeta } from '../page.js';
import { renderCallout } from './callout.js';
import { renderFrame } from './frame.js';
import { box, type CardNode, type Child, code, element, type Look, paragraph } from './nodes.js';
import { renderOutput } from './output.js';
import { renderTranscript } from './transcript.js';

// Starlight leaves the inside of `not-content` unstyled.
const CLASS_NAMES = ['bash-exec', 'not-content'];

/** What takes a fence's place: one card, or nothing if it is hidden. */
export function renderCard(outcome: BlockOutcome, fence: Code, look: Look): CardNode[] {
  const { block, status, run } = outcome;
  // A failure is only ever seen in dev, and there it has to be.
  const hide = status === 'failed' ? false : block.settings.hide;
  if (hide === true || (hide === 'source' && holdsText(block.settings))) return [];

  const exitCode = run?.exitCode ?? null;
  const properties = {
    className: CLASS_NAMES,
    dataStatus: status,
    ...(exitCode !== null && { dataExitCode: String(exitCode) }),
    ...(run?.running && { dataRunning: 'true' }),
  };
  const shows = {
    source: hide !== 'source',
    output: hide !== 'output' && block.outputFence?.follows !== false,
  };
  const children = [...renderBody(outcome, fence, shows, look), ...renderCallout(outcome, look.words)];
  return children.length > 0 ? [element('div', properties, children)] : [];
}

/** What takes the place of a block's output fence. Nothing if the block's own card has the output. */
export function renderOutputCard(outcome: BlockOutcome, fence: Fence, look: Look): CardNode[] {
  const { block, status } = outcome;
  // GitHub shows the output fence of a comment, so the page does too.
  const hasCard = !fence.isComment || block.settings.hide !== true || status === 'failed';
  const output =
    (hasCard && block.outputFence?.follows) || block.settings.hide === 'output'
      ? []
      : renderOutput(printedBy(outcome), block, look);
  return output.length > 0 ? [element('div', { className: CLASS_NAMES }, output)] : [];
}

function renderBody(
  outcome: BlockOutcome,
  fence: Code,
  shows: { source: boolean; output: boolean },
  look: Look,
): Child[] {
  const { block, run, status } = outcome;
  // The highlighter gets its meta as Markdown's parser would have given it.
  const meta = block.highlighterMeta.map((word) => (fence.meta?.includes(word) ? word : unescapeMeta(word)));
  const source = (words: string[]): Code => ({
    ...code(block.lang, words, block.script),
    ...(fence.data && { data: fence.data }),
  });
  if (holdsText(block.settings)) return renderFile(block, meta, source, look);
  if (block.settings.transcript && shows.source && (status !== 'failed' || run?.laterOutput === undefined))
    return renderTranscript(block, run, { meta, showsOutput: shows.output, look });
  return [
    ...(shows.source ? [...renderFrame(block, look.highlighter), source(meta)] : []),
    ...(shows.output ? renderOutput(printedBy(outcome), block, look) : []),
  ];
}

function renderFile(
  { settings: { save } }: Block,
  meta: string[],
  source: (words: string[]) => Code,
  { highlighter }: Look,
): Child[] {
  if (!highlighter.frames)
    return [...(save === undefined ? [] : [box('bash-exec-title', [paragraph(save)])]), source(meta)];
  const title =
    save === undefined || meta.some((word) => word.startsWith('title='))
      ? []
      : [`title=${JSON.stringify(save)}`];
  const frame = meta.some((word) => word.startsWith('frame=')) ? [] : ['frame="code"'];
  return [source([...meta, ...title, ...frame])];
}

function printedBy({ status, run }: BlockOutcome): string {
  // Stored results have no later output, so a page that passed must not show it either.
  return (
    (status === 'failed' ? run?.laterOutput : undefined) ??
    run?.commands.map(({ output }) => output).join('') ??
    ''
  );
}
