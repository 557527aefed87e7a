import { dirname } from 'node:path';
import { defineConfig } from 'vitest/config';

// TEST_BASH=/path/to/bash runs the suite on another bash. The file has to be named `bash`.
const { TEST_BASH, PATH } = process.env;

const shared = {
  testTimeout: 120_000,
  hookTimeout: 300_000,
  env: {
    ASTRO_TELEMETRY_DISABLED: '1',
    ASTRO_DISABLE_UPDATE_CHECK: 'true',
    BASH_EXEC_CACHE: '',
    PATH: TEST_BASH ? `${dirname(TEST_BASH)}:${PATH}` : PATH,
  },
  // The tests run the compiled packages as Node loads them.
  server: { deps: { external: [/\/packages\//] } },
};

export default defineConfig({
  test: {
    maxWorkers: '100%',
    projects: [
      { test: { ...shared, name: 'main', include: ['test/**/*.test.js'], exclude: ['test/full/**'] } },
      { test: { ...shared, name: 'full', include: ['test/full/**/*.test.js'] } },
    ],
  },
});
