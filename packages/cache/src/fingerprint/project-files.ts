import { basename } from 'node:path';
import { isInside, type Plan, projectPath } from '#page';
import type { DiskView } from './disk-view.js';
import { isPage, LEFT_OUT, LITTER, sectionOf } from './left-out.js';
import { type Ignored, listRepository } from './repository.js';
import { combine, fact, type Members, type State } from './state.js';
import { netOver } from './walk.js';

export interface Dependency extends State {
  /** The page may write it as it runs, as it may a log. So it counts as it is afterwards. */
  mayBeWritten?: boolean;
  /** It may change all the time. Its state by folder, so that a dev server can wait for one and follow the others. */
  restless?: Members;
}

/**
 * What a page that reaches into the project depends on there: everything, unless it has `inputs`.
 *
 * @param named The folders that the page names.
 * @param reached The files and folders that its tools name.
 */
export async function describeProjectFiles(
  plan: Plan,
  named: string[],
  reached: string[],
  view: DiskView,
): Promise<[string, Dependency][]> {
  const { project } = view;
  const { root, sourceFolder = root } = project;
  const isWide = plan.settings.inputs.length === 0;
  const section = sectionOf(plan, project);
  const hasCwd = plan.settings.cwd !== undefined;
  return view.once(`project:${JSON.stringify([isWide, hasCwd, section, named, reached])}`, async () => {
    const { sources, markdown, assets, ignored, netted } = await listRepository(view);
    const leads = [...new Set([...named, ...reached])];
    const isReached = (top: string): boolean => leads.some((path) => isInside(path, top));
    const isFollowed = ({ top }: { top: string }): boolean => isWide || isReached(top);
    const [packages, cached]: [Members, Members] = [[], []];
    for (const { top, isCache } of netted.filter(isFollowed)) {
      // A compiled program is followed by itself, so under `inputs` the cache that it lies in is not.
      if (isWide || !isCache)
        (isCache ? cached : packages).push([projectPath(project, top), await netOver(top, view)]);
    }
    const found: [string, Dependency][] = [
      ...(await describeIgnored(ignored.filter(isFollowed), isReached, view)),
      ['an installed package', { ...combine(packages), restless: packages }],
      ["a tool's cache", { ...combine(cached), mayBeWritten: true, restless: cached }],
    ];
    if (!isWide) return found;

    const under = (places: string[]) => (path: string) => places.some((place) => isInside(path, place));
    // A page or a tool that names `docs` or `src` is unlikely to mean the site's own pages.
    const isWanted = under(leads.filter((path) => !isInside(section, path) && !isInside(sourceFolder, path)));
    const data = markdown.filter((path) => isWanted(path) || !isPage(path, section, project, view.facts));
    const looks = assets.filter((path) => hasCwd || isWanted(path) || under(named)(path));
    const read = (paths: string[]): Promise<State> => view.once(`read:${paths}`, () => view.summarise(paths));
    // The root's own listing changes with the first build.
    const listings = named
      .filter((folder) => !isInside(root, folder) && view.isOwn(folder) && !view.generated.has(folder))
      .map((folder): [string, State] => {
        const isKept = (name: string): boolean => !LITTER.test(name) && !LEFT_OUT.test(`/${name}`);
        return [projectPath(project, folder), fact([...view.list(folder)].filter(isKept).sort())];
      });
    return [
      ...found,
      ['a file in the repository', await view.once('sources', () => view.summarise(sources))],
      ['a Markdown file that is not a page', await read(data)],
      ['a file of the site', await read(looks)],
      ['a folder that the page names', combine(listings)],
    ];
  });
}

/** Build output, and what the page or its tools name, is compared between machines. The rest differs between them. */
async function describeIgnored(
  ignored: Ignored[],
  isReached: (top: string) => boolean,
  view: DiskView,
): Promise<[string, Dependency][]> {
  const [code, built, loose]: [Members, Members, Members] = [[], [], []];
  for (const entry of ignored) {
    const { top } = entry;
    const isBuild = entry.code.length > 0;
    const travels = isReached(top) || (isBuild && !/^(?:\.|coverage$)/.test(basename(top)));
    for (const kind of ['code', 'data', 'byProducts'] as const) {
      if (entry[kind].length === 0) continue;
      const isRead = travels && kind !== 'byProducts';
      const state = await view.once(`ignored:${top}:${kind}:${isRead}`, () =>
        isRead ? view.summarise(entry[kind]) : view.net(entry[kind]),
      );
      // A folder that holds nothing is like no folder.
      if (state.count === 0) continue;
      (kind === 'code' ? code : isRead && isBuild ? built : loose).push([`${top}:${kind}:${isRead}`, state]);
    }
  }
  const all = (members: Members): State => combine(members.map(([, state]) => ['', state]));
  return [
    ['build output', all(code)],
    ['data in build output', { ...all(built), restless: built }],
    ['an ignored file', { ...all(loose), mayBeWritten: true, restless: loose }],
  ];
}
