import { forLog, plural, projectPath, Runner } from '#core';
import { readPage } from '#markdown';
import type { Config } from './config.js';
import { expand } from './find-files.js';
import { loadPages } from './load-page.js';

/** Returns the exit code. */
export async function cleanCache(action: 'clear' | 'prune', { options, host }: Config): Promise<number> {
  const runner = new Runner(options, { ...host, mode: 'batch', readPage, listener: () => {} });
  const { project } = runner;
  // The whole project, because a collection can lie outside the source folder.
  const folders = action === 'prune' ? [project.givenRoot, host.sourceFolder ?? host.root] : [];
  const files = (await Promise.all(folders.map((folder) => expand(folder, project)))).flat();
  const pages = await loadPages([...new Set(files)], runner);

  const plans = pages.flatMap((page) => (page.unreadable ? [] : page.plan));
  const broken = [
    ...pages.flatMap(({ unreadable }) => (unreadable?.failures.length ? unreadable.name : [])),
    ...plans.filter(({ errors }) => errors.length > 0).map(({ name }) => name),
  ];
  if (broken.length > 0) {
    const names = forLog(broken.join(', '));
    process.stderr.write(
      `Nothing was removed, because it is not known which results these pages use: ${names}. Run \`check\` on them, and fix what it reports.\n`,
    );
    return 1;
  }
  const removed = await runner.prune(plans);
  const folder = forLog(projectPath(project, project.cacheFolder));
  process.stdout.write(`Removed ${plural(removed, 'cached result')} from ${folder}.\n`);
  return 0;
}
