import { withoutPrefix } from './comments.js';
import { type FenceLine, opensBlock, readFenceLine } from './fence-line.js';

export interface OutlinedFence {
  lang: string;
  meta: string;
  line: number;
  column: number;
  source: string;
}

/** The fences in some text, found without a parser. For files that no parser has handed us. */
export function outlineFences(text: string): OutlinedFence[] {
  const fences: OutlinedFence[] = [];
  let open: { first: FenceLine; fence: OutlinedFence } | undefined;
  for (const [index, line] of text.split(/\r?\n/).entries()) {
    const first = readFenceLine(line);
    if (open) {
      const { isComment, closer, prefix } = open.first;
      const ends = isComment ? line.includes(closer) : first?.marker.startsWith(closer) && first.lang === '';
      if (isComment || !ends) open.fence.source += `${withoutPrefix(line, prefix)}\n`;
      if (ends) open = undefined;
    } else if (first) {
      const { lang, meta, prefix, tail, closer } = first;
      const fence = { lang, meta, line: index + 1, column: prefix.length + 1, source: '' };
      if (opensBlock(first)) fences.push(fence);
      if (!tail.includes(closer)) open = { first, fence };
    }
  }
  return fences;
}
