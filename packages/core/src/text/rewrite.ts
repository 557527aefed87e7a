import type { Run } from './row.js';

export interface Rule {
  /** Has the `g` flag. */
  pattern: RegExp;
  replacement: (match: RegExpExecArray) => string;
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

/** Apply a rule to `text`, which the runs spell, so that a change of colour cannot hide a match. */
export function rewrite(runs: Run[], text: string, { pattern, replacement }: Rule): Run[] {
  const result: Run[] = [];
  let index = 0;
  let runStart = 0;
  let position = 0;
  const advance = (to: number, keep: boolean): void => {
    for (let run = runs[index]; run && position < to; run = runs[index]) {
      const runEnd = runStart + run.text.length;
      const end = Math.min(runEnd, to);
      if (keep) result.push({ text: text.slice(position, end), pen: run.pen });
      position = end;
      if (end === runEnd) {
        index++;
        runStart = runEnd;
      }
    }
  };

  let matched = false;
  for (const match of text.matchAll(pattern)) {
    if (match[0] === '') continue;
    matched = true;
    advance(match.index, true);
    result.push({ text: replacement(match), pen: (runs[index] as Run).pen });
    advance(match.index + match[0].length, false);
  }
  if (!matched) return runs;
  advance(text.length, true);
  return result;
}
