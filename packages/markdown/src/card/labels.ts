import { ENGLISH, type LabelName, type Notes, type Options } from '#core';
import { TRANSLATIONS } from './translations.js';

export type Words = Record<Exclude<LabelName, keyof Notes>, string> & Notes;
type Labels = Partial<Record<LabelName, string>>;

const DEFAULTS: Words = {
  exit: 'exit',
  expected: 'expected',
  unexpected: 'unexpected',
  failed: 'failed',
  skipped: 'skipped',
  running: 'running',
  pipeline: 'pipeline',
  shellExited: 'shell exited',
  notRun: 'not run',
  commandNotFound: 'command not found',
  notExecutable: 'not executable',
  output: 'Output',
  needs: 'needs',
  ...ENGLISH,
};

/** The card's words for a page. What is not given stays English. */
export function chooseWords(labels: Options['labels'], language = 'en'): Words {
  const given = labels === 'auto' ? TRANSLATIONS : (labels ?? {});
  const isByLanguage = Object.values(given).some((value) => typeof value === 'object');
  const { linesLeftOut, ...own } = isByLanguage
    ? pick(given as Record<string, Labels>, language)
    : (given as Labels);
  return {
    ...DEFAULTS,
    ...own,
    ...(linesLeftOut && { linesLeftOut: (count) => linesLeftOut.replace('{count}', String(count)) }),
  };
}

/** `pt-BR` adds to `pt`. */
function pick(maps: Record<string, Labels>, language: string): Labels {
  const wanted = `${language.toLowerCase().replaceAll('_', '-')}-`;
  const fitting = Object.keys(maps).filter((tag) => wanted.startsWith(`${tag.toLowerCase()}-`));
  return Object.assign({}, ...fitting.sort((a, b) => a.length - b.length).map((tag) => maps[tag]));
}
