import { existsSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, resolve } from 'node:path';
import { defineConfig } from 'vitest/config';

// TEST_BASH=/path/to/bash runs the suite on another bash. The file has to be named `bash`.
const { TEST_BASH, PATH } = process.env;
if (TEST_BASH && !existsSync(resolve(TEST_BASH, '../bash')))
  throw new Error(`There is no bash at ${TEST_BASH}.`);

const HOST_MATRICES = ['test/astro/**/*.test.js', 'test/full/**/*.test.js'];
// Each runs real tools or the command line dozens of times. Without them, `npm test` is quick enough to run often.
const SLOW = [
  'test/cache/fingerprint/{net,tools}.test.js',
  'test/cli/{adopt/adopt,update/care,watch}.test.js',
  'test/run/{cures,typing/repls,world/npm}.test.js',
];
const NEED_PODMAN = ['test/container/engine/*.test.js'];
// What a page does, as opposed to what a host does with it. These run a second time, in a container.
const PAGE_LEVEL = [
  'test/run/{blocks,edit,fork,retry,teardown,typing}/*.test.js',
  'test/run/events.test.js',
  'test/page/judge/*.test.js',
  'test/core/series/*.test.js',
  'test/mixed.test.js',
];
const PODMAN = {
  BASH_EXEC_ENGINE: 'podman',
  CONTAINERS_CONF: resolve('test/container/engine/containers.conf'),
  CONTAINERS_REGISTRIES_CONF: resolve('test/container/engine/registries.conf'),
};

/** @param processor The one that the tests in test/e2e give Astro. */
const project = (name, processor, files, env) => ({
  test: {
    name,
    ...files,
    testTimeout: 120_000,
    hookTimeout: 300_000,
    isolate: false,
    env: {
      ASTRO_TELEMETRY_DISABLED: '1',
      ASTRO_DISABLE_UPDATE_CHECK: 'true',
      BASH_EXEC_CACHE: '',
      NODE_COMPILE_CACHE: resolve('node_modules/.cache/node'),
      PATH: TEST_BASH ? `${dirname(TEST_BASH)}:${PATH}` : PATH,
      PROCESSOR: processor,
      // Only a test that asks for an engine may reach one.
      BASH_EXEC_ENGINE: 'false',
      ...env,
    },
    // The tests run the compiled packages as Node loads them.
    server: { deps: { external: [/\/packages\//] } },
  },
});

export default defineConfig({
  test: {
    // The exports and the command line are the bundle, as they are for users.
    globalSetup: 'test/helpers/bundle.js',
    // Many tests spend their time waiting for a shell.
    maxWorkers: availableParallelism() + 1,
    projects: [
      project('main', 'satteri', {
        include: ['test/**/*.test.js'],
        exclude: [...HOST_MATRICES, ...SLOW, ...NEED_PODMAN],
      }),
      project('full', 'unified', { include: [...HOST_MATRICES, ...SLOW, 'test/e2e/*.test.js'] }),
      project('engine', 'satteri', { include: NEED_PODMAN }, PODMAN),
      project(
        'contained',
        'satteri',
        { include: PAGE_LEVEL, setupFiles: 'test/container/engine/only-outside.js' },
        {
          ...PODMAN,
          BASH_EXEC_ENGINE: resolve('test/container/engine/podman-with-tmp.bash'),
          TEST_CONTAINER: 'localhost/bash-exec-test-node',
        },
      ),
    ],
  },
});
