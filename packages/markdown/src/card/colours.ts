import { applySgr, PLAIN, type Style } from '#core';
import { type Child, element, text } from './nodes.js';

// Mid-tones that can be read on a light page and on a dark one.
const NAMED = ['#767676', '#d73a49', '#22863a', '#b08800', '#2f81f7', '#a371f7', '#1b9aaa', '#959da5'];
const CUBE_LEVELS = [0, 95, 135, 175, 215, 255];
const ATTRIBUTE_CSS: Record<number, string> = {
  1: 'font-weight:bold',
  2: 'opacity:.7',
  3: 'font-style:italic',
  4: 'text-decoration:underline',
  9: 'text-decoration:line-through',
};

/** Coloured lines as spans, for a site whose highlighter cannot read `ansi`. */
export function colourSpans(lines: string[]): Child[] {
  return lines.flatMap((line, index) => {
    // A line break has a node to itself, or remark would trim the spaces around it.
    const children: Child[] = index === 0 ? [] : [text('\n')];
    let style = PLAIN;
    for (const [position, part] of line.split(/\x1b\[([\d;]*)m/).entries()) {
      if (position % 2 === 1) style = applySgr(style, part);
      else if (part)
        children.push(toCss(style) ? element('span', { style: toCss(style) }, [text(part)]) : text(part));
    }
    return children;
  });
}

function toCss({ attributes, foreground, background }: Style): string {
  const [front, back] = [toColour(foreground), toColour(background)];
  const [colour, fill] = attributes.includes(7) ? [back || 'Canvas', front || 'CanvasText'] : [front, back];
  const rules = [colour && `color:${colour}`, fill && `background-color:${fill}`];
  return [...rules, ...attributes.map((attribute) => ATTRIBUTE_CSS[attribute])].filter(Boolean).join(';');
}

function toColour(parameters: string): string {
  if (parameters === '') return '';
  const [code = 0, mode, ...values] = parameters.split(';').map(Number);
  if (mode === 2) return `rgb(${values})`;
  const index = values[0] ?? (code % 10) + (code >= 90 ? 8 : 0);
  if (index < 16) return `var(--bash-exec-ansi-${index},${NAMED[index % 8]})`;
  if (index >= 232) return `rgb(${Array(3).fill(8 + (index - 232) * 10)})`;
  return `rgb(${[36, 6, 1].map((place) => CUBE_LEVELS[Math.floor((index - 16) / place) % 6])})`;
}
