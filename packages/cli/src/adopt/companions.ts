import { type Fence, tokenize } from '#core';
import { isShellScript, type Parsed } from './commands.js';
import { EDITORS } from './programs.js';

const FILE_NAME = /^(?!.*\.\.)\.?\w[\w.-]*(?:\/[\w.-]+)*$/;
/** Languages that have only one file, which their program reads unasked. */
const RECIPE_FILES: Record<string, string> = {
  just: 'justfile',
  justfile: 'justfile',
  make: 'Makefile',
  makefile: 'Makefile',
};
const LOOKS_LIKE_FILE = /\.[A-Za-z]\w*$|^\.\w|file$/;

/** The file that the page says a fence is: in its title, in a comment on its first line, or in the words that lead to it. */
export function fileNameOf(fence: Fence, lines: string[]): string | undefined {
  const title = tokenize(fence.meta).find(({ name }) => /^(?:title|filename|name)$/.test(name ?? ''))?.value;
  const label = /^\[(.+)\]$/.exec(fence.meta.trim())?.[1];
  const comment = /^(?:\/\/|#|--|<!--|\/\*) *(?:file(?:name)?: *)?(\S+) *(?:-->|\*\/)?\s*(?:\n|$)/i.exec(
    fence.source,
  )?.[1];
  const above =
    lines.slice(Math.max(0, fence.line - 3), fence.line - 1).findLast((line) => line.trim() !== '') ?? '';
  const named = /\b(?:create|save|call|name|following)\w*\b.*:\W*$|^\W*`[^`]+`\W*$/i.test(above)
    ? [...above.matchAll(/`([^`]+)`/g)]
        .map(([, name = '']) => name)
        .filter((name) => LOOKS_LIKE_FILE.test(name))
    : [];
  return [
    title,
    label,
    comment,
    named.length === 1 ? named[0] : undefined,
    RECIPE_FILES[fence.lang.toLowerCase()],
  ]
    .map((name) => name?.replace(/^\.\//, ''))
    .find((name) => name !== undefined && FILE_NAME.test(name) && LOOKS_LIKE_FILE.test(name));
}

/** Whether a command names the file, or is the program that reads a file of that name unasked. */
export function uses({ commands, sources }: Parsed, file: string): boolean {
  const reader = /^(\w+)file$/i.exec(file)?.[1]?.toLowerCase();
  const words = [...commands.flatMap(({ program, args }) => [program, ...args]), ...sources];
  return (
    commands.some(({ name }) => name === reader) || words.some((word) => word.replace(/^\.\//, '') === file)
  );
}

/** The commands in a file that the page saves, if it is one that we can read. */
export function commandsIn({ lang, source }: Fence, file: string): string[] {
  if (file.endsWith('sh') || isShellScript(source)) return [source];
  if (!RECIPE_FILES[lang.toLowerCase()] && !/^(?:just|make)file$/i.test(file)) return [];
  const recipes = [...source.matchAll(/^[ \t]+[@+-]*(.+)|`([^`\n]+)`|\$\(shell (.+)\)/gm)];
  return recipes.map((match) =>
    match
      .slice(1)
      .join('')
      .replace(/\{\{.*?\}\}/g, 'x'),
  );
}

/** The file on which the fence opens an editor, if it opens just one. */
export function editedFile({ commands }: Parsed): string | undefined {
  const editors = commands.filter(({ name }) => EDITORS.has(name) || /^\$\{?EDITOR\b/.test(name));
  return editors.length === 1 ? editors[0]?.args.at(-1) : undefined;
}
