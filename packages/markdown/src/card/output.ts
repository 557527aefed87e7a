import { type Block, clipOutput, stripColours } from '#core';
import { colourSpans, withReadableColours } from './colours.js';
import { draft } from './draft.js';
import { type CardNode, type Child, code, element, type Look } from './nodes.js';
import { hasWord } from './source.js';

// What people call a fence of plain output.
const NO_LANGUAGE =
  /^(?:|ansi|output|stdout|stderr|error|text|txt|plain|plaintext|none|console|shell-?session|sh-session)$/i;
const WRAPPING = /^(?:wrap|preserveIndent|hangingIndent)\b/;
const THEME_COLOURS = 'background-color:var(--astro-code-background);color:var(--astro-code-foreground)';
/** More rows than this scroll. The stylesheet shows fewer, so that there is always something to scroll to. */
const MOST_ROWS = 30;
const WRAPPED_ROW_LENGTH = 200;

/**
 * No output, no empty box.
 *
 * @param place Under a command of a transcript, or in a box of its own.
 */
export function renderOutput(output: string, block: Block, look: Look, place: 'row' | 'box'): CardNode[] {
  const lines = clipOutput(output, block.settings.maxLines, look.words);
  if (lines.every((line) => line.trim() === '')) return [];
  const rows = lines.reduce(
    (sum, line) => sum + (Math.ceil(stripColours(line).length / WRAPPED_ROW_LENGTH) || 1),
    0,
  );
  const scrolling = rows > MOST_ROWS && {
    dataLong: '',
    tabIndex: 0,
    role: 'group',
    ariaLabel: look.words.output,
  };
  const properties = { ...scrolling, className: ['bash-exec-output'] };
  return [element('div', properties, [renderLines(lines, block, look, place)])];
}

function renderLines(lines: string[], block: Block, { highlighter }: Look, place: 'row' | 'box'): Child {
  const { ansi, frames, isFinished, usesVariables } = highlighter;
  const { settings, outputFence, highlighterMeta } = block;
  const value = lines.join('\n');
  const written = outputFence && !NO_LANGUAGE.test(outputFence.lang) ? outputFence.lang : undefined;
  const named = settings.output ?? written;
  const language = named === 'ansi' ? undefined : named;
  const hasColours = value.includes('\x1b');
  const isJoined = place === 'row' && isFinished;
  if (!language && (hasColours ? !ansi && (isJoined || !isFinished) : isJoined)) {
    // With `samp` in place of `code`, no highlighter takes the spans apart.
    return element(
      'pre',
      { className: ['bash-exec-plain'], tabIndex: 0, ...(usesVariables && { style: THEME_COLOURS }) },
      [element('samp', {}, colourSpans(lines))],
    );
  }

  const own = [
    ...highlighterMeta.filter((word) => WRAPPING.test(word)),
    ...(outputFence?.highlighterMeta ?? []),
  ];
  const keepsFrame = hasWord(own, 'title') || hasWord(own, 'frame');
  const meta = frames ? [...(keepsFrame ? [] : ['frame="none"']), 'showLineNumbers=false', ...own] : own;
  const isAnsi = hasColours && ansi && !language;
  const highlighted = isAnsi
    ? code('ansi', meta, withReadableColours(value))
    : code(language ?? 'plaintext', meta, stripColours(value));
  const colours = hasColours && !language && { coloured: lines, isAnsi };
  return isFinished
    ? draft({ kind: 'output', keepsFrame, ...colours }, [highlighted], isJoined)
    : highlighted;
}
