import type { Code } from 'mdast';
import { type BlockOutcome, type Fence, holdsText } from '#core';
import { unescapeMeta } from '../page.js';
import { renderCallout } from './callout.js';
import { type CardNode, type Child, card, code, type Look } from './nodes.js';
import { renderOutput } from './output.js';
import { renderCommands, renderFile, renderTitle, shiftLineRanges } from './source.js';
import { renderTranscript } from './transcript.js';

/**
 * What takes a fence's place: one card, or nothing if it is hidden.
 *
 * @param fileName For a block whose text is a file's.
 */
export function renderCard(
  outcome: BlockOutcome,
  fence: Code,
  fileName: string | undefined,
  look: Look,
): CardNode[] {
  const { block, status, run } = outcome;
  // A failure is only ever seen in dev, and there it has to be.
  const hide = status === 'failed' ? false : block.settings.hide;
  if (hide === true || (hide === 'source' && holdsText(block.settings))) return [];

  const exitCode = run?.exitCode ?? null;
  const properties = {
    dataStatus: status,
    ...(exitCode !== null && { dataExitCode: String(exitCode) }),
    ...(run?.running && { dataRunning: 'true' }),
  };
  const showsOutput = hide !== 'output' && block.outputFence?.follows !== false;
  const body =
    hide === 'source'
      ? renderLoneOutput(outcome, showsOutput, look)
      : renderBody(outcome, fence, fileName, showsOutput, look);
  const children = [...body, ...renderCallout(outcome, look)];
  return children.length > 0 ? [card(properties, children)] : [];
}

/** What takes the place of a block's output fence. Nothing if the block's own card has the output. */
export function renderOutputCard(outcome: BlockOutcome, fence: Fence, look: Look): CardNode[] {
  const { block, status } = outcome;
  // GitHub shows the output fence of a comment, so the page does too.
  const hasCard = !fence.isComment || block.settings.hide !== true || status === 'failed';
  const isElsewhere = (hasCard && block.outputFence?.follows) || block.settings.hide === 'output';
  const output = renderLoneOutput(outcome, !isElsewhere, look);
  return output.length > 0 ? [card({}, output)] : [];
}

/** With no commands above it, output would pass for something to type. */
function renderLoneOutput(outcome: BlockOutcome, isShown: boolean, look: Look): Child[] {
  const output = isShown ? renderOutput(printedBy(outcome), outcome.block, look, 'box') : [];
  return output.length > 0 ? [renderTitle(look.words.output), ...output] : [];
}

function renderBody(
  outcome: BlockOutcome,
  fence: Code,
  fileName: string | undefined,
  showsOutput: boolean,
  look: Look,
): Child[] {
  const { block, run, status } = outcome;
  // The highlighter gets its meta as Markdown's parser would have given it.
  const meta = block.highlighterMeta.map((word) => (fence.meta?.includes(word) ? word : unescapeMeta(word)));
  const source = (words: string[]): Code => ({
    ...code(block.lang, words, block.script),
    ...(fence.data && { data: fence.data }),
  });
  if (holdsText(block.settings)) return renderFile(fileName, meta, source, look);
  if (block.settings.transcript && (status !== 'failed' || run?.laterOutput === undefined))
    return renderTranscript(block, run, { meta, showsOutput, look });
  const length = block.script.split('\n').length;
  const words = block.session ? meta.flatMap((word) => shiftLineRanges(word, block, 0, length)) : meta;
  return [
    renderCommands(block, source(words), look),
    ...(showsOutput ? renderOutput(printedBy(outcome), block, look, 'box') : []),
  ];
}

function printedBy({ status, run }: BlockOutcome): string {
  // Stored results have no later output, so a page that passed must not show it either.
  return (
    (status === 'failed' ? run?.laterOutput : undefined) ??
    run?.commands.map(({ output }) => output).join('') ??
    ''
  );
}
