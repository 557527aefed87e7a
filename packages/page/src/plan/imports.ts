import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { statOf } from '../files.js';
import { isInside, type Project, projectPath, realPath } from '../project.js';
import type { Page, PageSettings } from './types.js';

export const MAX_SOURCE_BYTES = 1024 * 1024;
const FROM_PAGE = /^\.\.?(?:\/|$)/;
// The range and the root are written as remark-code-import has them.
const RANGE = /#L(\d+)(?:(-)(?:L(\d+))?)?$/;
const ROOT = /^<rootDir>\//;

export type Imported = { path: string; text: string; error?: undefined } | { error: string };

/** The text that `file` gives an empty fence. */
export function importFile(written: string, page: Page, project: Project): Imported {
  const name = written.replace(RANGE, '');
  const { root, repository, options } = project;
  const beside = page.path === undefined ? root : dirname(page.path);
  const bases = FROM_PAGE.test(name) ? [beside] : ROOT.test(name) ? [root] : [root, beside];
  const path = bases.map((base) => resolve(base, name.replace(ROOT, ''))).find(statOf);
  const refuse = (cause: string): Imported => ({ error: `\`file\` names "${written}", which ${cause}` });
  if (path === undefined)
    return refuse(
      'does not exist. Start the path with ./ or ../ for one from the page, or else give it from the project root.',
    );
  // Under a site's container, a page sees nothing but the project.
  if (!isInside(realPath(path), options.container ? root : repository))
    return refuse(`lies outside the ${options.container ? 'project' : 'repository'}. Move it there.`);
  const stats = statOf(path);
  if (!stats?.isFile()) return refuse('is not a plain file. Name one.');
  if (stats.size > MAX_SOURCE_BYTES) return refuse('has more than 1 MiB. Bring it in with `files` instead.');
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    return refuse(`cannot be read (${(error as NodeJS.ErrnoException).code}). Check its permissions.`);
  }
  if (!isUtf8(bytes)) return refuse('is not UTF-8. Save it as that.');
  const lines = bytes
    .toString('utf8')
    .replace(/^\ufeff|\r?\n$/g, '')
    .split(/\r?\n/);
  const [range, first = '1', dash, last] = RANGE.exec(written) ?? [];
  const [from, to] = [Number(first), Number(last ?? (range && !dash ? first : lines.length))];
  if (from < 1 || from > to || to > lines.length)
    return refuse(`asks for lines that the file does not have. Its last line is ${lines.length}.`);
  return { path: projectPath(project, path), text: lines.slice(from - 1, to).join('\n') };
}

/** A `./` path that the root does not have may lie beside the page. */
export function findBesidePage(settings: PageSettings, page: Page, project: Project): void {
  const locate = (path: string): string => {
    if (page.path === undefined || !FROM_PAGE.test(path) || statOf(resolve(project.root, path))) return path;
    const beside = resolve(dirname(page.path), path);
    return statOf(beside) ? projectPath(project, beside) : path;
  };
  settings.files = settings.files.map(locate);
  settings.path = settings.path.map(locate);
  settings.cwd &&= locate(settings.cwd);
}
