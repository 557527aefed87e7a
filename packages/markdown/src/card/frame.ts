import type { Block } from '#core';
import type { Highlighter } from '../host.js';
import { aside, type CardNode, code } from './nodes.js';

/**
 * A theme gives each code block a button that copies its text, but a transcript is many blocks. So one more holds
 * all that there is to type. The stylesheet shows only its button and title bar, and hides the card's other buttons.
 *
 * @param rows For a transcript: how many blocks its commands take, and the meta for its title bar.
 */
export function renderFrame(
  block: Block,
  { frames }: Highlighter,
  rows?: { count: number; meta: string[] },
): CardNode[] {
  const typed = new Map(block.typing?.map(([line, { lines }]) => [line, lines]));
  const text = typed.size === 0 ? block.script : withTypedLines(block, typed);
  // Expressive Code leaves `#` lines out when it copies from a terminal frame, even those in a heredoc.
  const losesLines = frames && /^\s*#/m.test(text);
  const blocks = [
    ...(losesLines ? [code(block.lang, ['frame="none"'], text)] : []),
    ...(rows && frames ? [code(block.lang, rows.meta, text)] : []),
    ...(rows && !frames && (rows.count > 1 || typed.size > 0) ? [code(block.lang, [], text)] : []),
  ];
  // Inline, so that a feed or a page without the stylesheet does not show the commands twice.
  return blocks.length > 0 ? [aside('bash-exec-frame', blocks, { style: 'display:none' })] : [];
}

function withTypedLines({ session, script }: Block, typed: Map<number, string[]>): string {
  return (
    session?.exchanges
      .flatMap(({ command, scriptLine }) => [command, ...(typed.get(scriptLine) ?? [])])
      .join('\n') ?? script
  );
}
