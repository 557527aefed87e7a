import { type Block, clipOutput, stripColours } from '#core';
import type { Highlighter } from '../host.js';
import { colourSpans } from './colours.js';
import { box, type CardNode, type Child, code, element, type Look } from './nodes.js';

// What people call a fence of plain output.
const NO_LANGUAGE =
  /^(?:|ansi|output|stdout|stderr|error|text|txt|plain|plaintext|none|console|shell-?session|sh-session)$/i;
const WRAPPING = /^(?:wrap|preserveIndent|hangingIndent)\b/;
const THEME_COLOURS = 'background-color:var(--astro-code-background);color:var(--astro-code-foreground)';

/** No output, no empty box. */
export function renderOutput(output: string, block: Block, { highlighter, words }: Look): CardNode[] {
  const { settings, outputFence, highlighterMeta } = block;
  const lines = clipOutput(output, settings.maxLines, words);
  if (lines.every((line) => line.trim() === '')) return [];
  const written = outputFence && !NO_LANGUAGE.test(outputFence.lang) ? outputFence.lang : undefined;
  const own = [
    ...highlighterMeta.filter((word) => WRAPPING.test(word)),
    ...(outputFence?.highlighterMeta ?? []),
  ];
  const frame = own.some((word) => /^(?:title|frame)=/.test(word)) ? [] : ['frame="none"'];
  const meta = highlighter.frames ? [...frame, 'showLineNumbers=false', ...own] : own;
  return [box('bash-exec-output', [renderLines(lines, settings.output ?? written, meta, highlighter)])];
}

function renderLines(
  lines: string[],
  language: string | undefined,
  meta: string[],
  { ansi, usesVariables }: Highlighter,
): Child {
  const value = lines.join('\n');
  if (language && language !== 'ansi') return code(language, meta, stripColours(value));
  if (ansi) return code('ansi', meta, value);
  if (!value.includes('\x1b')) return code('plaintext', meta, value);
  // With `samp` in place of `code`, no highlighter takes the spans apart.
  return element(
    'pre',
    { className: ['bash-exec-plain'], tabIndex: 0, ...(usesVariables && { style: THEME_COLOURS }) },
    [element('samp', {}, colourSpans(lines))],
  );
}
