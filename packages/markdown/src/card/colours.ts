// Not all of `#core`, since a site with no blocks loads this too.
import { applySgr, PLAIN, type Style, toSgr } from '#core/style';
import { type Child, element, text } from './nodes.js';

// A terminal's sixteen colours, for text whose background is set too.
const NAMED =
  '000000 c4161c 137a2a b8860b 1f56c4 a326a3 0b7a85 e5e5e5 666666 ff6b6b 5fe07a ffe14d 7db1ff f08cf0 5ee0e6 ffffff'.split(
    ' ',
  );
// On the page's own background. Mixed with its text colour, these darken on a light page and brighten on a dark one.
const HUES = ['#808080', '#ff4050', '#18a040', '#b88a00', '#2f81f7', '#b060f0', '#0fa0b0', '#808080'];
const BLACK_AND_WHITES = [0, 7, 15];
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

/**
 * The same text for a highlighter. Its theme has black or white as the page's own colour, and other colours that are
 * not made to stand on each other. So black and white become the text's colour, and a fill is spelled out.
 */
export function withReadableColours(coloured: string): string {
  let style = PLAIN;
  return coloured.replace(/\x1b\[([\d;]*)m/g, (_, parameters: string) => {
    style = applySgr(style, parameters);
    const sgr = toSgr(toReadable(style));
    return sgr ? `\x1b[0m\x1b[${sgr}m` : '\x1b[0m';
  });
}

function toReadable({ attributes, foreground, background }: Style): Style {
  if (!background) return { attributes, foreground: hasHue(foreground) ? foreground : '', background };
  return {
    attributes,
    foreground: [38, 2, ...decode(readableOn(background, foreground)).channels].join(';'),
    background: [48, 2, ...decode(background).channels].join(';'),
  };
}

function toCss({ attributes, foreground, background }: Style): string {
  const isInverse = attributes.includes(7);
  const [front, back] = isInverse ? [background, foreground] : [foreground, background];
  const fill = toColour(back, true) || (isInverse ? 'CanvasText' : '');
  const colour = toColour(back ? readableOn(back, front) : front, fill !== '') || (isInverse ? 'Canvas' : '');
  const rules = [colour && `color:${colour}`, fill && `background-color:${fill}`];
  return [...rules, ...attributes.map((attribute) => ATTRIBUTE_CSS[attribute])].filter(Boolean).join(';');
}

function toColour(parameters: string, isOnFill: boolean): string {
  if (parameters === '') return '';
  const { index, channels } = decode(parameters);
  if (index === undefined || index >= 16) return `rgb(${channels})`;
  const own = isOnFill ? `#${NAMED[index]}` : `color-mix(in srgb,${HUES[index % 8]} 58%,currentColor)`;
  return `var(--bash-exec-ansi-${index},${own})`;
}

function hasHue(colour: string): boolean {
  return colour !== '' && !BLACK_AND_WHITES.includes(decode(colour).index ?? -1);
}

/** The colour of text on a fill. Without a hue of its own it is black or white, whichever stands out. */
function readableOn(fill: string, colour: string): string {
  if (hasHue(colour)) return colour;
  const [red = 0, green = 0, blue = 0] = decode(fill).channels;
  return 0.3 * red + 0.59 * green + 0.11 * blue > 125 ? '30' : '97';
}

function decode(parameters: string): { index?: number; channels: number[] } {
  const [code = 0, mode, ...values] = parameters.split(';').map(Number);
  if (mode === 2) return { channels: values };
  const index = values[0] ?? (code % 10) + (code >= 90 ? 8 : 0);
  if (index < 16) return { index, channels: [...Buffer.from(NAMED[index] ?? '', 'hex')] };
  if (index >= 232) return { index, channels: Array(3).fill(8 + (index - 232) * 10) };
  return {
    index,
    channels: [36, 6, 1].map((place) => CUBE_LEVELS[Math.floor((index - 16) / place) % 6] ?? 0),
  };
}
