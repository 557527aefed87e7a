import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { isInside, MARKDOWN_FILE, OptionsError, type Project, realPath, statOf } from '#core';

/** The Markdown files that `paths` name, each of which may be a file, a folder or a glob. */
export async function findFiles(paths: string[], project: Project): Promise<string[]> {
  const found = await Promise.all(
    paths.map(async (path) => {
      const files = await expand(path, project);
      if (files.length === 0)
        throw new OptionsError(`No page found: no Markdown or MDX file matches ${path}.`);
      return files;
    }),
  );
  return [...new Set(found.flat())].sort();
}

export async function expand(path: string, { generatedFolders }: Project): Promise<string[]> {
  const stats = statSync(path, { throwIfNoEntry: false });
  const absolute = resolve(path);
  if (stats?.isFile()) return [absolute];
  const cwd = stats ? absolute : process.cwd();
  const { glob } = await import('tinyglobby');
  const matches = await glob(stats ? '**' : path, { cwd, absolute: true, ignore: ['**/node_modules'] });
  const skipped = generatedFolders.filter((folder) => !isInside(realPath(absolute), folder));
  return matches
    .filter((file) => MARKDOWN_FILE.test(file) || file.endsWith('.mdoc'))
    .map((file) => resolve(file))
    .filter((file) => !skipped.some((folder) => isInside(file, folder)));
}

/** The same for all the names that links give one file. */
export function identify(path: string): string {
  const { dev, ino } = statOf(path) ?? {};
  return ino ? `${dev}:${ino}` : path;
}
