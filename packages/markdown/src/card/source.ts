import type { Code } from 'mdast';
import type { Block } from '#core';
import { draft } from './draft.js';
import { box, type Child, type Look, paragraph } from './nodes.js';

export const hasWord = (meta: string[], name: string): boolean =>
  meta.some((word) => word.startsWith(`${name}=`));

/** The commands of a block that is no transcript. */
export function renderCommands(block: Block, source: Code, { highlighter }: Look): Child {
  const copy = textToCopy(block);
  // Expressive Code leaves `#` lines out when it copies from a terminal frame, even those in a heredoc.
  const copiesWrongly = copy !== block.script || (highlighter.frames && /^\s*#/m.test(copy));
  return copiesWrongly && highlighter.isFinished
    ? draft({ kind: 'source', script: block.script, copy }, [source])
    : source;
}

/** The text of a `save` or `edit` block, under the name of its file. */
export function renderFile(
  name: string | undefined,
  meta: string[],
  source: (meta: string[]) => Code,
  { highlighter }: Look,
): Child[] {
  if (!highlighter.frames) return [...(name === undefined ? [] : [renderTitle(name)]), source(meta)];
  const title = name === undefined || hasWord(meta, 'title') ? [] : [`title=${JSON.stringify(name)}`];
  return [source([...meta, ...title, ...(hasWord(meta, 'frame') ? [] : ['frame="code"'])])];
}

export function renderTitle(title: string): Child {
  return box('bash-exec-title', [paragraph(title)]);
}

/** All that a reader has to type: the commands, and the lines for a REPL. */
export function textToCopy({ session, script, typing }: Block): string {
  if (!session || !typing?.length) return script;
  const typed = new Map(typing.map(([line, { lines }]) => [line, lines]));
  return session.exchanges
    .flatMap(({ command, scriptLine }) => [command, ...(typed.get(scriptLine) ?? [])])
    .join('\n');
}

/** `{2-3}` counts the lines of the fence. Make it count those of the script from `from` up to `to`. */
export function shiftLineRanges(word: string, { session }: Block, from: number, to: number): string[] {
  const [, name = '', label = '', list] = /^(\w+=)?\{((?:".*"|'.*')\s*:\s*)?([\d\s,-]+)\}$/.exec(word) ?? [];
  if (list === undefined) return [word];
  const ranges = list.split(',').map((range) => range.split('-').map(Number));
  const lines = Array.from({ length: to - from }, (_, offset) => offset + 1);
  const shifted = ranges.flatMap(([low = 0, high = low]) => {
    const inside = lines.filter((number) => {
      const inFence = (session?.origins[from + number - 1] ?? from + number - 1) + 1;
      return inFence >= low && inFence <= high;
    });
    return inside.length > 1 ? `${inside[0]}-${inside.at(-1)}` : inside.map(String);
  });
  return shifted.length > 0 ? [`${name}{${label}${shifted}}`] : [];
}
