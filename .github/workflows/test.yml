name: Test
on: [push, pull_request]
permissions:
  contents: read
jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
        with: { persist-credentials: false }
      - uses: actions/setup-node@v7
        with: { node-version: 24 }
      - run: npm ci && npm test
      # A real build, a real dev server, and the slow tests of the system's tools. These need no browser.
      - run: npm run test:full -- test/e2e/build test/astro/dev/saves test/cache test/cli test/run
