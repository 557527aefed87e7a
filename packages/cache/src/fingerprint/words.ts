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
const WRITE =
  /(?:>[>|]?|\btee +(?:-a +)?)[ \t]*(?:"\/[^"\n]*"|'\/[^'\n]*'|\/[^\s;|&)]*|"?\$\{?(\w+)\}?"?(?![\w/]))/g;
const LONGEST_PATH = 1024;

export function findWords(source: string, roots: string[] = []): Set<string> {
  let text = withoutWrites(source).replace(COMMENT_LINE, '').replace(ROOT_VARIABLE, ROOT);
  for (const root of roots) {
    if (root.length > 1) text = text.replaceAll(`${root}/`, `${ROOT}/`).replaceAll(root, ` ${ROOT} ${root}`);
  }
  const words = new Set(text.match(BARE_WORD));
  // `${EDITOR:-vim}`, `{a,b}` and a recipe's `@gen` hold names too.
  for (const word of [...words]) if (/[@{}[\]]/.test(word)) words.add(word.replace(/^[-@{[]+|[}\]]+$/g, ''));
  for (const [, name = ''] of text.matchAll(/^\t[-+@]+([\w./-]+)/gm)) words.add(name);
  for (const [word] of text.matchAll(SHELL_WORD)) {
    if (word.length < LONGEST_PATH) words.add(word.replace(/\\(.)|["']/g, '$1'));
  }
  return words;
}

/** Without the files outside the project that are only written, such as a log, be it through a variable. */
function withoutWrites(text: string): string {
  const variables = new Set<string>();
  let rest = text.replace(WRITE, (written, name) => {
    if (name === 'PROJECT_ROOT') return written;
    if (name) variables.add(name);
    return ' ';
  });
  for (const name of variables) {
    if (!new RegExp(`\\$\\{?${name}\\b`).test(rest))
      rest = rest.replace(new RegExp(`\\b${name}=.*`, 'g'), (line) => line.replace(/^\S*/, ''));
  }
  return rest;
}

/** `text`, and after it the same with the values of the `variables` that it uses, which may be paths. */
export function withValues(text: string, variables: Record<string, string>): string {
  const filled = withoutWrites(text).replace(/\$\{?(\w+)\}?|(?<!\S)~(?=\/)/g, (use, name = 'HOME') =>
    Object.hasOwn(variables, name) ? String(variables[name]) : use,
  );
  return filled === text ? text : `${withoutWrites(text)}\n${filled}`;
}

export function mentionsRoot(words: Set<string>): boolean {
  // The bare name too, for `process.env.PROJECT_ROOT` in a saved script.
  return [...words].some((word) => word.includes(ROOT) || word.includes('PROJECT_ROOT'));
}
