import type { Run } from './row.js';

export interface Rule {
  /** Has the `g` flag. */
  pattern: RegExp;
  replacement: (match: RegExpExecArray) => string;
  /** Text that every match has. Without it the pattern is not tried, and so not compiled. */
  needs?: string;
  /** The author's pattern, if it is one. */
  written?: string | RegExp;
}

export function escapeRegex(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}

/** In a user's regex, `^` and `$` are the ends of a line. */
export function toRegex(pattern: string | RegExp, extraFlags = ''): RegExp {
  if (typeof pattern === 'string') return new RegExp(escapeRegex(pattern), extraFlags);
  return new RegExp(pattern.source, `${pattern.flags.replace(/[gmy]/g, '')}m${extraFlags}`);
}

export function userRule(rule: { pattern: string | RegExp; with: string }): Rule {
  const expand = (match: RegExpExecArray): string =>
    rule.with.replace(/\$(?:([$&])|(\d)|<(\w+)>)/g, (written, sign, group, name) => {
      if (sign) return sign === '$' ? '$' : match[0];
      if (name) return match.groups?.[name] ?? '';
      return group > 0 && group < match.length ? (match[group] ?? '') : written;
    });
  return {
    pattern: toRegex(rule.pattern, 'g'),
    written: rule.pattern,
    replacement: typeof rule.pattern === 'string' ? () => rule.with : expand,
  };
}

/** From `from` up to `to` becomes `text`. */
export interface Edit {
  from: number;
  to: number;
  text: string;
}

/** @param text Without colours, so that a change of colour cannot hide a match. */
export function findEdits(text: string, { pattern, replacement, needs = '' }: Rule): Edit[] {
  const edits: Edit[] = [];
  for (const match of text.includes(needs) ? text.matchAll(pattern) : []) {
    if (match[0] !== '')
      edits.push({ from: match.index, to: match.index + match[0].length, text: replacement(match) });
  }
  return edits;
}

/** New text takes the pen of the first character that it replaces. */
export function* rewrite(runs: Iterable<Run>, edits: Edit[]): Generator<Run> {
  let [start, done, next] = [0, 0, 0];
  for (const { text, pen } of runs) {
    const end = start + text.length;
    for (let edit = edits[next]; edit && edit.from < end; edit = edits[++next]) {
      yield { text: text.slice(Math.max(0, done - start), edit.from - start) + edit.text, pen };
      done = edit.to;
    }
    if (done < end) yield { text: text.slice(Math.max(0, done - start)), pen };
    start = end;
  }
}
