import { stripVTControlCharacters } from 'node:util';
import { forLog } from '#page';

const LONGEST_LINE = 300;

/** This machine cannot give the page its container, though another might: it has no engine, or no such image. */
export class Unavailable extends Error {}

/** One line of an engine's output, fit for a log. */
export function tidy(line: string): string {
  return forLog(stripVTControlCharacters(line).trim().slice(0, LONGEST_LINE));
}

/** The end of what an engine or a container printed, to quote in a message. */
export function lastWords(text: string, lineCount = 2): string {
  const lines = text.split(/[\r\n]+/).map(tidy);
  const words = lines.filter((line) => line && !/^(?:Run|See) '.* --help'/.test(line)).slice(-lineCount);
  return words.length > 0 ? ` It said: ${words.join(' ').replace(/\.$/, '')}.` : '';
}
