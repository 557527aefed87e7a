/** One word of a fence's meta: `name`, `name=value`, or something for the highlighter such as `{2-3}`. */
export interface Token {
  /** As written. */
  text: string;
  name?: string;
  /** Without its quotes, with its backslashes. */
  value?: string;
  quoting?: 'straight' | 'curly' | 'unclosed';
}

const NAME = /([A-Za-z][\w-]*)(=|(?=\s|$))/y;
const STRAIGHT = /"((?:\\.|[^"\\])*)"|'((?:\\.|[^'\\])*)'/y;
const CURLY = /[“”„]([^“”"]*)[“”"]|"([^“”"]*)[“”]|[‘’‚]([^‘’']*)[‘’']|«([^»]*)»/y;
const REGEX = /\/(?:\\.|\[(?:\\.|[^\]\\])*\]|[^\\/[])+\/[a-z]*(?=\s|$)/y;
const BRACES = /\{[^{}]*\}(?=\s|$)/y;
const BARE = /\S*/y;
const SPACE = /\s*/y;
// A path may start with a slash, and that does not make a regex of what follows.
const PATH_OPTIONS = new Set(['save', 'inputs', 'file', 'requires']);

export function tokenize(meta: string): Token[] {
  const tokens: Token[] = [];
  let at = 0;
  const take = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = at;
    const match = pattern.exec(meta);
    if (match) at = pattern.lastIndex;
    return match;
  };
  const takeValue = (name = ''): Pick<Token, 'value' | 'quoting'> => {
    const straight = take(STRAIGHT);
    const quoted = straight ?? take(CURLY);
    if (quoted) {
      const value = quoted.slice(1).join('');
      // Text right after the closing quote means that the quote closed too early.
      return { value, quoting: !straight ? 'curly' : take(BARE)?.[0] ? 'unclosed' : 'straight' };
    }
    const value = ((PATH_OPTIONS.has(name) ? null : take(REGEX)) ?? take(BRACES) ?? take(BARE))?.[0] ?? '';
    return { value, quoting: /^["']/.test(value) ? 'unclosed' : /^[“”‘’]/.test(value) ? 'curly' : undefined };
  };

  for (take(SPACE); at < meta.length; take(SPACE)) {
    const start = at;
    const [, name, equals] = take(NAME) ?? [];
    const value = name && !equals ? {} : takeValue(name);
    tokens.push({ text: meta.slice(start, at), name, ...value });
  }
  return tokens;
}
