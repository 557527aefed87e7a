import { type Outcome, toReport } from '#core';

export function toJson(outcomes: Outcome[]): string {
  // GitHub takes `##[…]` anywhere in a line of a log for a command. The escape parses to the same text.
  return JSON.stringify({ pages: outcomes.map(toReport) }, null, 2).replace(/##(?=\w*\[)/g, '#\\u0023');
}
