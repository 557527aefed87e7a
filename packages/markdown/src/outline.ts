export interface OutlinedFence {
  lang: string;
  meta: string;
  line: number;
  column: number;
  source: string;
}

const OPENING = /^((?:[\s>]|[-*+] |\d+[.)] )*)(`{3,}(?!.*`)|~{3,})\s*(\S*)\s*(.*)/;

/** The fences in some text, found without a parser. For files that no parser has handed us. */
export function outlineFences(text: string): OutlinedFence[] {
  const fences: OutlinedFence[] = [];
  let open: { marker: string; fence: OutlinedFence } | undefined;
  for (const [index, line] of text.split(/\r?\n/).entries()) {
    const [, prefix = '', marker, lang = '', meta = ''] = OPENING.exec(line) ?? [];
    if (open) {
      if (marker?.startsWith(open.marker) && lang === '') open = undefined;
      else open.fence.source += `${line}\n`;
    } else if (marker) {
      open = {
        marker,
        fence: { lang, meta: meta.trim(), line: index + 1, column: prefix.length + 1, source: '' },
      };
      fences.push(open.fence);
    }
  }
  return fences;
}

/** The same shape as Astro accepts. */
export function findFrontmatter(text: string): { marker: string; body: string; end: number } | undefined {
  const match = /^(?:\uFEFF?|\s*\n)(---|\+\+\+)([\s\S]*?\n)(?:---|\+\+\+)/.exec(text);
  return match ? { marker: match[1] ?? '', body: match[2] ?? '', end: match[0].length } : undefined;
}
