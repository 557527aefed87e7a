import { existsSync, lstatSync } from 'node:fs';
import { join } from 'node:path';
import { coversPage, isInside, MARKDOWN_FILE, projectPath, readText, statOf } from '#page';
import { BY_PRODUCT, CODE, isSiteAsset, LITTER } from './kinds.js';
import { type Dependency, fact, type Summary } from './summary.js';
import type { Survey } from './survey.js';
import { walk } from './tree.js';

const NEVER_LISTED = /(?:^|\/)(?:node_modules|\.git|\.astro|__pycache__)(?:\/|$)/;
const EXEC_FENCE = /(?:```|~~~).*\sexec\b|^---\r?\n(?:.*\r?\n){0,50}?exec:[\s\S]{0,500}?\bauto"?: *true/;
const SHELL_FENCE = /(?:```|~~~)[ \t]*(?:bash|sh|console)/i;

interface Listing {
  /** Every file that git does not ignore, or every file where git cannot say. */
  files: string[];
  /** The topmost files and folders that git ignores, without logs, caches and installations. */
  ignored: string[];
}

/** The repository's files, pages aside, with the site's looks kept apart from the rest. */
export function describeRepository(survey: Survey): Promise<{ sources: Summary; assets: string[] }> {
  return survey.once('repository', async () => {
    const sources: string[] = [];
    const assets: string[] = [];
    for (const path of (await listRepository(survey)).files) {
      if (!isPage(path, survey)) (isSiteAsset(path, survey.project) ? assets : sources).push(path);
    }
    return { sources: await survey.summarise(sources), assets };
  });
}

/**
 * What git ignores but a tool may load: any code, and whatever lies in an ignored folder that the tool names.
 *
 * @param reached The files and folders of the repository that the page's tools name.
 * @param takesAllCode Also code that nothing was seen to name.
 */
export async function describeBuildOutput(
  reached: string[],
  takesAllCode: boolean,
  survey: Survey,
): Promise<{ code: Summary; data: Summary }> {
  const { ignored } = await listRepository(survey);
  const named = new Set(ignored.filter((top) => reached.some((path) => isInside(path, top))));
  return survey.once(`output:${takesAllCode}:${[...named].join('\0')}`, async () => {
    const found = { code: [] as string[][], data: [] as string[][] };
    for (const top of takesAllCode ? ignored : named) {
      const files = survey.once(`ignored:${top}`, () =>
        statOf(top)?.isDirectory() ? walk(top, (path) => isLeftOut(path, survey)) : [top],
      );
      const isCode = (path: string): boolean =>
        CODE.test(path) ||
        (!/\.[^/]+$/.test(path.slice(top.lastIndexOf('/') + 2)) && ((statOf(path)?.mode ?? 0) & 0o111) !== 0);
      // A folder with code in it is a build, whose templates and data count too.
      if (top.endsWith('.egg-info') || files.some(isCode)) found.code.push(files);
      else if (named.has(top)) found.data.push(files);
    }
    return {
      code: await survey.summarise(found.code.flat()),
      data: await survey.summarise(found.data.flat()),
    };
  });
}

/** The current commit, its branch, and the tags. */
export function describeHistory(survey: Survey): Promise<Dependency> {
  return survey.once('history', async () => {
    const ask = (...args: string[]): Promise<string | undefined> => askGit(survey.project.repository, args);
    return fact(
      await Promise.all([
        ask('rev-parse', 'HEAD', '--symbolic-full-name', 'HEAD'),
        ask('show-ref', '--tags'),
      ]),
    );
  });
}

function listRepository(survey: Survey): Promise<Listing> {
  return survey.once('listing', async () => {
    const { repository, root } = survey.project;
    const listing = await listFolder(repository, survey);
    if (listing.files.some((path) => isInside(path, root))) return listing;
    // A project inside an ignored folder would otherwise depend on nothing.
    return {
      files: listing.files.concat(walkAll(root, survey)),
      ignored: listing.ignored.filter((top) => !isInside(root, top) && !isInside(top, root)),
    };
  });
}

async function listFolder(folder: string, survey: Survey): Promise<Listing> {
  const list = (...flags: string[]): Promise<string | undefined> =>
    askGit(folder, ['ls-files', '-z', '--others', '--exclude-standard', ...flags]);
  const [kept, ignored] = existsSync(join(folder, '.git'))
    ? await Promise.all([list('--cached'), list('--ignored', '--directory')])
    : [];
  if (kept === undefined) return { files: walkAll(folder, survey), ignored: [] };
  const toPath = (entry: string): string => `${folder}/${entry.replace(/\/$/, '')}`;
  const tops = (ignored?.split('\0') ?? []).filter(Boolean);
  const listing: Listing = {
    files: [],
    // Git lists a folder that holds only ignored files, and then those too.
    ignored: tops
      .filter((entry, index) => !(entry.endsWith('/') && tops[index + 1]?.startsWith(entry)))
      .map(toPath)
      .filter((path) => !LITTER.test(path) && !isLeftOut(path, survey)),
  };
  const submodules = existsSync(join(folder, '.gitmodules'));
  const { generatedFolders } = survey.project;
  for (const entry of new Set(kept.split('\0'))) {
    const path = toPath(entry);
    if (entry === '' || NEVER_LISTED.test(entry) || LITTER.test(entry)) continue;
    if (generatedFolders.some((own) => isInside(path, own))) continue;
    if (entry.endsWith('/') || (submodules && lstatSync(path, { throwIfNoEntry: false })?.isDirectory())) {
      const nested = await listFolder(path, survey);
      listing.files = listing.files.concat(nested.files);
      listing.ignored = listing.ignored.concat(nested.ignored);
    } else listing.files.push(path);
  }
  return listing;
}

async function askGit(cwd: string, args: string[]): Promise<string | undefined> {
  const { execa } = await import('execa');
  const { stdout, failed } = await execa('git', args, {
    cwd,
    // A git hook sets these for its own repository.
    env: { GIT_DIR: undefined, GIT_WORK_TREE: undefined, GIT_INDEX_FILE: undefined },
    stdin: 'ignore',
    maxBuffer: Infinity,
    reject: false,
  });
  return failed ? undefined : stdout;
}

function walkAll(folder: string, { project }: Survey): string[] {
  return walk(
    folder,
    (path) => NEVER_LISTED.test(path.slice(folder.length)) || project.generatedFolders.includes(path),
  );
}

/** A virtual environment is followed through its programs, and a tagged cache through the programs that are run from it. */
function isLeftOut(path: string, survey: Survey): boolean {
  if (BY_PRODUCT.test(path) || survey.project.generatedFolders.some((own) => isInside(path, own)))
    return true;
  if (/[^/]\.\w+$/.test(path)) return false;
  const names = survey.list(path);
  return names.has('pyvenv.cfg') || names.has('CACHEDIR.TAG');
}

function isPage(path: string, survey: Survey): boolean {
  if (!MARKDOWN_FILE.test(path)) return false;
  const { sourceFolder } = survey.project;
  if (sourceFolder !== undefined && isInside(path, sourceFolder)) return true;
  // A page can live anywhere, but other Markdown may be data that a tool reads.
  const stats = statOf(path);
  if (!stats?.isFile()) return false;
  const isAuto = coversPage(survey.project.options.auto, projectPath(survey.project, path));
  const fence = isAuto ? SHELL_FENCE : EXEC_FENCE;
  return (
    survey.facts.remember(isAuto ? 'auto page' : 'page', stats, () =>
      String(fence.test(readText(path) ?? '')),
    ) === 'true'
  );
}
