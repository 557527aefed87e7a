import { basename, join } from 'node:path';
import { ancestorsOf, readJson, realPath, statOf } from '#page';
import type { Survey } from '../survey.js';

const INSTALLED_PACKAGE = /^.*\/node_modules\/(?:@[^/]+\/)?[^/.][^/]*(?=\/|$)/;

export interface Manifest {
  name?: string;
  bin?: string | Record<string, string>;
  main?: unknown;
  exports?: unknown;
  dependencies?: object;
  optionalDependencies?: object;
  peerDependencies?: object;
  devDependencies?: object;
}

export function manifestOf(folder: string, survey: Survey): Manifest {
  return survey.once(
    `manifest:${folder}`,
    () => (readJson(join(folder, 'package.json')) as Manifest | null) ?? {},
  );
}

/** The folder of the npm package that a file under node_modules belongs to. */
export function installedPackageOf(path: string): string | undefined {
  return INSTALLED_PACKAGE.exec(path)?.[0];
}

/** The nearest folder above a file that has a package.json. */
export function packageOf(path: string, survey: Survey): string | undefined {
  return ancestorsOf(join(path, '..')).find((folder) => survey.list(folder).has('package.json'));
}

/** Where Node finds the package `name` from `folder`, with links resolved. */
export function resolvePackage(name: string, folder: string, survey: Survey): string | undefined {
  const [top = ''] = name.split('/');
  for (const above of ancestorsOf(folder)) {
    const modules = join(above, 'node_modules');
    if (basename(above) === 'node_modules' || !survey.list(modules).has(top)) continue;
    if (statOf(join(modules, name))?.isDirectory()) return realPath(join(modules, name));
  }
  return undefined;
}

export function dependenciesOf(folder: string, survey: Survey): string[] {
  const { dependencies, optionalDependencies, peerDependencies } = manifestOf(folder, survey);
  return Object.keys({ ...dependencies, ...optionalDependencies, ...peerDependencies }).flatMap(
    (name) => resolvePackage(name, folder, survey) ?? [],
  );
}
