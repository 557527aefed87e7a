import { join } from 'node:path';
import { execa } from 'execa';
import { onTestFinished } from 'vitest';
import { cleanEnvironment } from './astro.js';
import { REPOSITORY } from './packages.js';
import { createProject, eventually, temporaryFolder } from './project.js';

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

const launch = (project, program, args, options) =>
  execa(project.path(`node_modules/.bin/${program}`), args, {
    cwd: project.root,
    stdin: 'ignore',
    all: true,
    reject: false,
    ...cleanEnvironment({ NEXT_TELEMETRY_DISABLED: '1', NO_UPDATE_NOTIFIER: '1' }),
    ...options,
  });

/** Run one of the project's programs. A failure is returned, not thrown. */
export const tryRun = (project, program, ...args) => launch(project, program, args, { timeout: 400_000 });

/** Start one of them as a server for this test, and wait until it prints `ready`. */
export async function start(project, ready, program, ...args) {
  const server = launch(project, program, args, { detached: true });
  let log = '';
  server.all.on('data', (chunk) => {
    log += chunk;
  });
  onTestFinished(async () => {
    process.kill(-server.pid, 'SIGKILL');
    await server;
  });
  await eventually(() => log, 240_000).toMatch(ready);
}

export async function installPacked(files, dependencies, cleanUp) {
  const { path } = await pack(temporaryFolder(cleanUp));
  return install(files, { ...dependencies, 'astro-bash-exec': path }, { cleanUp });
}

export async function install(files, dependencies, { flags = [], cleanUp } = {}) {
  const allowScripts = { node: true, esbuild: true, bun: true };
  const project = createProject(
    {
      ...files,
      'package.json': JSON.stringify({
        type: 'module',
        dependencies,
        allowScripts,
        ...files['package.json'],
      }),
    },
    { cleanUp },
  );
  await run(project.root, 'npm', 'install', '--prefer-offline', ...flags);
  return project;
}
