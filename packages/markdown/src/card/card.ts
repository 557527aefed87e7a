import type { Code } from 'mdast';
import type { BlockOutcome } from '#core';
import type { Highlighter } from '../host.js';
import { unescapeMeta } from '../page.js';
import { renderCallout } from './callout.js';
import { box, type CardNode, type Child, code, element, text } from './nodes.js';
import { renderOutput } from './output.js';
import { renderTranscript } from './transcript.js';

/** What takes a fence's place: one card, or nothing if it is hidden. */
export function renderCard(outcome: BlockOutcome, fence: Code, highlighter: Highlighter): CardNode[] {
  const { block, status, run } = outcome;
  // A failure is only ever seen in dev, and there it has to be.
  const hide = status === 'failed' ? false : block.settings.hide;
  if (hide === true || (hide === 'source' && block.settings.save !== undefined)) return [];

  const exitCode = run?.exitCode ?? null;
  const properties = {
    // Starlight leaves the inside of `not-content` unstyled.
    className: ['bash-exec', 'not-content'],
    dataStatus: status,
    ...(exitCode !== null && { dataExitCode: String(exitCode) }),
    ...(run?.running && { dataRunning: 'true' }),
  };
  return [
    element('div', properties, [...renderBody(outcome, fence, hide, highlighter), ...renderCallout(outcome)]),
  ];
}

function renderBody(
  { block, run, status }: BlockOutcome,
  fence: Code,
  hide: 'source' | 'output' | false | undefined,
  highlighter: Highlighter,
): Child[] {
  const { save, transcript } = block.settings;
  // The highlighter gets its meta as Markdown's parser would have given it.
  const meta = block.highlighterMeta.map((word) => (fence.meta?.includes(word) ? word : unescapeMeta(word)));
  const source = (words: string[]): Code => ({
    ...code(block.lang, words, block.script),
    ...(fence.data && { data: fence.data }),
  });

  if (save !== undefined) {
    if (!highlighter.frames) return [box('bash-exec-title', [text(save)]), source(meta)];
    const title = meta.some((word) => word.startsWith('title=')) ? [] : [`title=${JSON.stringify(save)}`];
    const frame = meta.some((word) => word.startsWith('frame=')) ? [] : ['frame="code"'];
    return [source([...meta, ...title, ...frame])];
  }
  // Stored results have no later output, so a page that passed must not show it either.
  const later = status === 'failed' ? run?.laterOutput : undefined;
  if (transcript && hide !== 'source' && later === undefined) {
    return renderTranscript(block, run, { meta, showsOutput: hide !== 'output', highlighter });
  }
  const printed = later ?? run?.commands.map(({ output }) => output).join('');
  return [
    ...(hide === 'source' ? [] : [source(meta)]),
    ...(hide === 'output' ? [] : renderOutput(printed ?? '', block, highlighter)),
  ];
}
