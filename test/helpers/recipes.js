import { readFileSync } from 'node:fs';
import { REPOSITORY } from './packages.js';

/** The file that a page of the manual gives under this title. */
export function recipe(title, page = 'guides/other-hosts') {
  const manual = readFileSync(`${REPOSITORY}/site/content/docs/${page}.mdx`, 'utf8');
  return { [title]: manual.split(`title="${title}"\n`)[1].split('```')[0] };
}
