import type { Failure, Outcome } from '../judge/page.js';
import type { Note } from '../plan/types.js';
import type { RunEvent } from '../result/types.js';
import { plural } from '../text/clip.js';

const OUTPUT_LINES = 12;
const LINE_LENGTH = 200;

/** Make a user's text one harmless line of a log: no control characters, and no command for a CI runner. */
export function forLog(text: string): string {
  return text
    .replace(/[\x00-\x08\x0a-\x1f\x7f-\x9f\u2028\u2029]/g, ' ')
    .replace(/##(?=\w*\[)/g, '# #')
    .replace(/^(\s*):(?=:)/, '$1\\:');
}

export function formatPlace(name: string, { line, column }: Pick<Note, 'line' | 'column'>): string {
  return forLog(`${name || '(no file)'}:${line}:${column}`);
}

export function formatWarning({ name }: Pick<Outcome, 'name'>, warning: Note): string {
  return `${formatPlace(name, warning)}: ${forLog(warning.message)}`;
}

/** The place, the cause and the cure, a code frame, and the end of the output. */
export function formatFailure(outcome: Pick<Outcome, 'name' | 'text'>, failure: Failure): string {
  const [cause = '', ...hints] = failure.message.split('\n');
  return [
    `${formatPlace(outcome.name, failure)}: ${forLog(cause)}`,
    ...hints.map((hint) => `  Hint: ${forLog(hint)}`),
    ...(failure.diff?.map((line) => `  | ${forLog(line)}`.trimEnd()) ?? codeFrame(outcome.text, failure)),
    ...outputTail(failure.output),
  ].join('\n');
}

function codeFrame(text: string, { line, culprit = line }: Failure): string[] {
  const lines = text.replace(/\n$/, '').split(/\r?\n/);
  const shown = [...new Set([line, culprit - 2, culprit - 1, culprit, culprit + 1, culprit + 2])].filter(
    (number) => number >= line && number <= lines.length,
  );
  const width = String(shown.at(-1)).length;
  return shown.map((number) => {
    const gutter = `${number === culprit ? '>' : ' '} ${String(number).padStart(width)} |`;
    return `  ${gutter} ${shorten(lines[number - 1] ?? '')}`.trimEnd();
  });
}

function outputTail(output: string): string[] {
  if (output === '') return [];
  const lines = output.replace(/\n$/, '').split('\n');
  const heading =
    lines.length > OUTPUT_LINES
      ? `Output (the last ${OUTPUT_LINES} of ${plural(lines.length, 'line')}):`
      : 'Output:';
  return [`  ${heading}`, ...lines.slice(-OUTPUT_LINES).map((line) => `  | ${shorten(line)}`.trimEnd())];
}

function shorten(line: string): string {
  return forLog(line.length > LINE_LENGTH ? `${line.slice(0, LINE_LENGTH)}…` : line);
}

export function formatSlow({ name, line, seconds }: Extract<RunEvent, { type: 'slow' }>): string {
  return `${forLog(name || '(no file)')}:${line} is still running after ${seconds}s`;
}

export function formatTime(ms: number): string {
  return ms < 1000 ? `${Math.round(ms)}ms` : `${(ms / 1000).toFixed(1)}s`;
}
