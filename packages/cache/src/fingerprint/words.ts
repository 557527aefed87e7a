/**
 * Finds what a page names by looking at all of its words, not only those in command position. That sees
 * `xargs tool`, `bash -c 'tool'` and a saved script too, and a word taken by mistake only costs a run.
 */

import { unescape as unescapeUrl } from 'node:querystring';

/** Stands for the project root in a word. */
export const ROOT = '\0';

const COMMENT_LINE = /^[ \t]*#(?!!).*/gm;
const BARE_WORD = /[^\s"'`;|&<>()=,:\\]+/g;
const SHELL_WORD = /(?:"[^"\n]*"|'[^'\n]*'|\\.|[^\s"'`;|&<>()=\\])+/g;
const ROOT_VARIABLE = /\$PROJECT_ROOT\b|\$\{PROJECT_ROOT\b[^}]*\}/g;
const WRITE =
  /(?:>[>|]?|\btee +(?:-a +)?)[ \t]*(?:"\/[^"\n]*"|'\/[^'\n]*'|\/[^\s;|&)]*|"?\$\{?(\w+)\}?"?(?![\w/]))/g;
const LONGEST_PATH = 1024;
const MOST_CHOICES = 100;
// What may be glued to the front of a name: `-I/usr/x`, `file:///x`, `${EDITOR:-vim}`, `{a,b}`, a recipe's `@gen`.
const GLUED = /^-\w+(?=[./])|^(?:[\w+]+:)?\/\/(?:localhost)?(?=\/)|^[-+]?[@{[]+|^[-+](?=.*\}$)|[}\]]+$/g;

export function findWords(source: string, roots: string[] = []): Set<string> {
  let text = withoutWrites(source).replace(COMMENT_LINE, '').replace(ROOT_VARIABLE, ROOT);
  for (const root of roots.filter(({ length }) => length > 1)) {
    // Not as a part of another path, such as `/backup/root` or `/root-data`.
    const whole = String.raw`(?<!/[\w.-]+)${root.replace(/[^\w/]/g, '\\$&')}(?![\w.+@~\x80-\uffff-])`;
    text = text.replace(new RegExp(`${whole}/`, 'g'), `${ROOT}/`);
    if (new RegExp(whole).test(text)) text += `\n${ROOT}`;
  }
  const unquoted = (text.match(SHELL_WORD) ?? [])
    .filter(({ length }) => length < LONGEST_PATH)
    .flatMap((word) => expandBraces(word.replace(/\\(.)|["']/g, '$1')));
  const words = new Set([...(text.match(BARE_WORD) ?? []), ...unquoted]);
  for (const [, name = ''] of text.matchAll(/^\t[-+@]+([\w./-]+)/gm)) words.add(name);
  for (const word of [...words]) {
    const plain = word.includes('//') ? unescapeUrl(word) : word;
    // A class or a range is followed as the wider glob.
    const wider = word.includes('/') ? plain.replace(/\[[^\]/]+\]|\{\w+\.\.[\w.]+\}/g, '*') : plain;
    words.add(plain.replace(GLUED, '')).add(wider.replace(GLUED, ''));
  }
  return words;
}

/** `a/{b,c}` as `a/b` and `a/c`. A glob stands for braces that would give too many. */
function expandBraces(word: string, room = MOST_CHOICES): string[] {
  const [, head, choices, tail] = /^(.*)\{([^{}]*,[^{}]*)\}(.*)$/.exec(word) ?? [];
  if (!choices) return [word];
  const parts = room > 1 ? choices.split(',') : ['*'];
  return parts.flatMap((part) => expandBraces(head + part + tail, room / parts.length));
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
