import { cpSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const REPOSITORY = fileURLToPath(new URL('../..', import.meta.url)).replace(/\/$/, '');

/** Give a project this checkout's packages, in a node_modules of its own so that its caches are too. */
export function linkPackages(root, copied) {
  const modules = join(REPOSITORY, 'node_modules');
  const scoped = readdirSync(join(modules, '@astrojs')).map((name) => `@astrojs/${name}`);
  mkdirSync(join(root, 'node_modules/@astrojs'), { recursive: true });
  for (const name of [
    ...readdirSync(modules).filter((entry) => !/^(?:\.|@astrojs$)/.test(entry)),
    ...scoped,
  ]) {
    const [source, target] = [join(modules, name), join(root, 'node_modules', name)];
    if (copied.includes(name)) cpSync(source, target, { recursive: true });
    else symlinkSync(source, target);
  }
  symlinkSync(REPOSITORY, join(root, 'node_modules/astro-bash-exec'));
}
