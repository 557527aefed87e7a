const ATTRIBUTES = [1, 2, 3, 4, 7, 9];
const CLEARED_BY: Record<number, number[]> = { 22: [1, 2], 23: [3], 24: [4], 27: [7], 29: [9] };

/** Colours and attributes, each as the SGR parameters that set it. */
export interface Style {
  attributes: number[];
  foreground: string;
  background: string;
}

export const PLAIN: Style = { attributes: [], foreground: '', background: '' };

/** The style after an SGR sequence with these parameters. */
export function applySgr(style: Style, parameters: string): Style {
  let next = { ...style };
  const groups = parameters.split(';');
  for (let index = 0; index < groups.length; index++) {
    const [code = 0, ...details] = (groups[index] ?? '').split(':').map(Number);
    if (code === 38 || code === 48 || code === 58) {
      const length = groups[index + 1] === '2' ? 4 : 2;
      const values = details.length > 0 ? details : groups.slice(index + 1, index + 1 + length).map(Number);
      if (details.length === 0) index += length;
      const colour = extendedColour(code, values);
      if (colour && code === 38) next.foreground = colour;
      if (colour && code === 48) next.background = colour;
    } else if (code === 0) next = { ...PLAIN };
    else if (code === 39) next.foreground = '';
    else if (code === 49) next.background = '';
    else if ((code >= 30 && code <= 37) || (code >= 90 && code <= 97)) next.foreground = String(code);
    else if ((code >= 40 && code <= 47) || (code >= 100 && code <= 107)) next.background = String(code);
    else {
      const effect = code === 4 && details[0] === 0 ? 24 : code;
      const { attributes } = next;
      next.attributes = ATTRIBUTES.filter(
        (attribute) =>
          attribute === effect ||
          (attributes.includes(attribute) && !CLEARED_BY[effect]?.includes(attribute)),
      );
    }
  }
  return next;
}

function extendedColour(code: number, [mode, ...values]: number[]): string | undefined {
  const wanted = mode === 5 ? 1 : mode === 2 ? 3 : Infinity;
  if (values.length < wanted) return undefined;
  // With colons, a colour space may come before the red, green and blue.
  const channels = values.slice(-wanted);
  return channels.every((value) => value <= 255) ? [code, mode, ...channels].join(';') : undefined;
}

export function toSgr({ attributes, foreground, background }: Style): string {
  return [...attributes, foreground, background].filter(Boolean).join(';');
}

/** Stored output holds no escapes but these. */
export function stripColours(text: string): string {
  return text.includes('\x1b') ? text.replace(/\x1b\[[\d;]*m/g, '') : text;
}
