import { availableParallelism } from 'node:os';
import { dirname, resolve } from 'node:path';
import { defineConfig } from 'vitest/config';

// TEST_BASH=/path/to/bash runs the suite on another bash. The file has to be named `bash`.
const { TEST_BASH, PATH } = process.env;

const HOST_MATRICES = ['test/astro/**/*.test.js', 'test/full/**/*.test.js'];

/** @param processor The one that the tests in test/e2e give Astro. */
const project = (name, processor, files) => ({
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
    },
    // The tests run the compiled packages as Node loads them.
    server: { deps: { external: [/\/packages\//] } },
  },
});

export default defineConfig({
  test: {
    // Many tests spend their time waiting for a shell.
    maxWorkers: availableParallelism() + 1,
    projects: [
      project('main', 'satteri', { include: ['test/**/*.test.js'], exclude: HOST_MATRICES }),
      project('full', 'unified', { include: [...HOST_MATRICES, 'test/e2e/*.test.js'] }),
    ],
  },
});
