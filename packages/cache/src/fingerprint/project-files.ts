import { resolve } from 'node:path';
import type { PageSettings } from '#page';
import { isInside, projectPath } from '#page';
import { CODE, LITTER } from './kinds.js';
import type { NamedPaths } from './named-files.js';
import { describeBuildOutput, describeRepository } from './repository.js';
import { combine, type Dependency, fact } from './summary.js';
import type { Survey } from './survey.js';

/** Ignored files that are not code. A tool that names one may be writing it, so it counts as it is after the run. */
export const IGNORED_DATA = 'an ignored file that a tool names';

/**
 * What a page that reaches into the project depends on there.
 *
 * @param reached The project's files and folders that the page's tools name.
 */
export async function describeProjectFiles(
  settings: PageSettings,
  named: NamedPaths,
  reached: string[],
  survey: Survey,
): Promise<[string, Dependency][]> {
  const { project } = survey;
  const isWide = settings.inputs.length === 0;
  const [files, output, repository] = await Promise.all([
    survey.glob(named.patterns),
    describeBuildOutput(reached, isWide, survey),
    isWide ? describeRepository(survey) : undefined,
  ]);
  const found: [string, Dependency][] = [
    ['a file that the page names', files],
    ['build output', output.code],
    [IGNORED_DATA, output.data],
  ];
  if (!repository) return found;

  // The root's own listing changes with the first build.
  const listed = named.folders.filter(
    (folder) =>
      !isInside(project.root, folder) &&
      !folder.includes('/node_modules') &&
      !project.generatedFolders.some((own) => isInside(folder, own)),
  );
  const listings = listed.map((folder): [string, Dependency] => [
    projectPath(project, folder),
    fact([...survey.list(folder)].filter((name) => !LITTER.test(name)).sort()),
  ]);
  // A tool that names `src` is likelier to mean its own source than the site's styles.
  const wanted = [
    ...named.folders,
    ...reached.filter((path) => !isInside(project.sourceFolder ?? project.root, path) && !CODE.test(path)),
  ];
  if (settings.cwd !== undefined) wanted.push(resolve(project.root));
  const assets = survey.once(`assets:${wanted.join('\0')}`, () =>
    survey.summarise(repository.assets.filter((path) => wanted.some((place) => isInside(path, place)))),
  );
  return [
    ...found,
    ['a folder that the page names', combine(listings)],
    ['a file in the repository', repository.sources],
    ['a file of the site', await assets],
  ];
}
