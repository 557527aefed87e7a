import type { Pattern } from '../options/schema.js';
import { type PatternDeadline, SlowPattern } from '../text/pattern-deadline.js';
import { toRegex } from '../text/rewrite.js';
import type { Stop } from './types.js';

/** The end of the last line does not start another, empty one. */
export function matchesOutput(output: string, pattern: Pattern, deadline: PatternDeadline): boolean {
  if (typeof pattern === 'string') return output.includes(pattern);
  const match = deadline.search(pattern, output, () => toRegex(pattern).exec(output));
  return match !== null && !(match.index === output.length && output.endsWith('\n'));
}

export function showPattern(pattern: Pattern): string {
  return typeof pattern === 'string' ? JSON.stringify(pattern) : String(pattern);
}

export function forbidden(pattern: Pattern): Stop {
  return {
    rule: 'forbid',
    message: `The output contains ${showPattern(pattern)}, which \`forbid\` rules out. Fix the example, or change \`forbid\`.`,
  };
}

/** Throws again what is no `SlowPattern`. */
export function tooSlow(error: unknown): Stop {
  if (error instanceof SlowPattern) return { rule: 'slow-pattern', message: error.message };
  throw error;
}
