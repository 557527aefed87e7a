import { basename, join } from 'node:path';
import { ancestorsOf, readJson, realPath, statOf } from '#page';
import type { DiskView } from '../disk-view.js';

type Dependencies = Record<`${'d' | 'optionalD' | 'peerD'}ependencies`, object>;
type Manifest = Partial<Dependencies & { name: string; bin: unknown; main: unknown; exports: unknown }>;

export function manifestOf(folder: string, view: DiskView): Manifest {
  return view.once(
    `manifest:${folder}`,
    () => (readJson(join(folder, 'package.json')) as Manifest | null) ?? {},
  );
}

/** The folder of the npm package that a file under node_modules belongs to. */
export function installedPackageOf(path: string): string | undefined {
  return /^.*\/node_modules\/(?:@[^/]+\/)?[^/.][^/]*(?=\/|$)/.exec(path)?.[0];
}

/** Where Node finds the package `name` from `folder`, with links resolved. */
export function resolvePackage(name: string, folder: string, view: DiskView): string | undefined {
  const [top = ''] = name.split('/');
  for (const above of ancestorsOf(folder)) {
    const modules = join(above, 'node_modules');
    if (basename(above) === 'node_modules' || !view.list(modules).has(top)) continue;
    const path = join(modules, name);
    const found = view.once(`package:${path}`, () => statOf(path)?.isDirectory() && realPath(path));
    if (found) return found;
  }
  return undefined;
}

export function dependenciesOf(folder: string, view: DiskView): string[] {
  const { dependencies, optionalDependencies, peerDependencies } = manifestOf(folder, view);
  return Object.keys({ ...dependencies, ...optionalDependencies, ...peerDependencies }).flatMap(
    (name) => resolvePackage(name, folder, view) ?? [],
  );
}
