import { type Block, clipOutput, stripColours } from '#core';
import type { Highlighter } from '../host.js';
import { colourSpans } from './colours.js';
import { box, type CardNode, type Child, code, element } from './nodes.js';

/** No output, no empty box. */
export function renderOutput(output: string, { settings }: Block, highlighter: Highlighter): CardNode[] {
  const lines = clipOutput(output, settings.maxLines);
  if (lines.every((line) => line.trim() === '')) return [];
  return [box('bash-exec-output', [renderLines(lines, settings.output, highlighter)])];
}

function renderLines(lines: string[], language: string | undefined, { ansi, frames }: Highlighter): Child {
  const value = lines.join('\n');
  const meta = frames ? ['frame="none"'] : [];
  if (language && language !== 'ansi') return code(language, meta, stripColours(value));
  if (ansi) return code('ansi', meta, value);
  if (!value.includes('\x1b')) return code('plaintext', meta, value);
  // With `samp` in place of `code`, no highlighter takes the spans apart.
  return element('pre', { className: ['bash-exec-plain'], tabIndex: 0 }, [
    element('samp', {}, colourSpans(lines)),
  ]);
}
