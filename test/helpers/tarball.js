import { join } from 'node:path';
import { execa } from 'execa';
import { cleanEnvironment } from './astro.js';
import { REPOSITORY } from './packages.js';
import { createProject } from './project.js';

export const SLOW = 900_000;
export const run = (cwd, program, ...args) =>
  execa(program, args, { cwd, stdin: 'ignore', ...cleanEnvironment() });

/** What `npm pack` reports, and the path of the tarball. */
export async function pack(folder) {
  const { stdout } = await run(
    REPOSITORY,
    'npm',
    'pack',
    '--json',
    '--ignore-scripts',
    '--pack-destination',
    folder,
  );
  const [packed] = Object.values(JSON.parse(stdout.slice(stdout.search(/^[[{]/m))));
  return { ...packed, path: join(folder, packed.filename) };
}

export async function install(files, dependencies, ...flags) {
  const allowScripts = { node: true, esbuild: true, bun: true };
  const project = createProject({
    ...files,
    'package.json': JSON.stringify({ type: 'module', dependencies, allowScripts, ...files['package.json'] }),
  });
  await run(project.root, 'npm', 'install', '--prefer-offline', ...flags);
  return project;
}
