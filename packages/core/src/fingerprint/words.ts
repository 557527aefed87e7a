/**
 * Finds what a page names by looking at all of its words, not only those in command position. That sees
 * `xargs tool`, `bash -c 'tool'` and a saved script too, and a word taken by mistake only costs a run.
 */

/** Stands for the project root in a word. */
export const ROOT = '\0';

const COMMENT_LINE = /^[ \t]*#(?!!).*/gm;
const BARE_WORD = /[^\s"'`;|&<>()=,:\\]+/g;
const SHELL_WORD = /(?:"[^"\n]*"|'[^'\n]*'|\\.|[^\s"'`;|&<>()=\\])+/g;
const ROOT_VARIABLE = /\$PROJECT_ROOT\b|\$\{PROJECT_ROOT\b[^}]*\}/g;
const LONGEST_PATH = 1024;

export function findWords(texts: string[], roots: string[]): Set<string> {
  let text = texts.join('\n').replace(COMMENT_LINE, '').replace(ROOT_VARIABLE, ROOT);
  for (const root of roots) {
    if (root.length > 1) text = text.replaceAll(`${root}/`, `${ROOT}/`).replaceAll(root, ` ${ROOT} ${root}`);
  }
  const words = new Set(text.match(BARE_WORD));
  // `${EDITOR:-vim}` and `{a,b}` hold names too.
  for (const word of [...words]) if (/[{}[\]]/.test(word)) words.add(word.replace(/^[-{[]+|[}\]]+$/g, ''));
  for (const [word] of text.matchAll(SHELL_WORD)) {
    if (word.length < LONGEST_PATH) words.add(word.replace(/\\(.)|["']/g, '$1'));
  }
  return words;
}

export function mentionsRoot(words: Set<string>): boolean {
  // The bare name too, for `process.env.PROJECT_ROOT` in a saved script.
  return [...words].some((word) => word.includes(ROOT) || word.includes('PROJECT_ROOT'));
}
