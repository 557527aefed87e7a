import { readFileSync, symlinkSync } from 'node:fs';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { cleanEnvironment, cli } from '../../helpers/astro.js';
import { IMAGE, imageWith } from '../../helpers/engine.js';
import { REPOSITORY } from '../../helpers/packages.js';
import { createProject, fence } from '../../helpers/project.js';

const GUIDE = readFileSync(`${REPOSITORY}/site/content/docs/guides/container.mdx`, 'utf8');
const fenceTitled = (title) => new RegExp(`^(\`+)\\w+ title="${title}"\\n(.*?)^\\1$`, 'ms').exec(GUIDE)[2];

test('the tutorial passes, with a package from a repository in the image', async () => {
  const image = await imageWith(`WORKDIR /srv/packages
RUN mkdir -p hello/DEBIAN hello/usr/bin \\
  && printf 'Package: hello\\nVersion: 1\\nArchitecture: all\\nMaintainer: none\\nDescription: none\\n' >hello/DEBIAN/control \\
  && printf '#!/bin/sh\\necho Hello, world!' >hello/usr/bin/hello && chmod +x hello/usr/bin/hello && dpkg-deb --build hello \\
  && { cat hello/DEBIAN/control; echo "Filename: ./hello.deb"; echo "Size: $(wc -c <hello.deb)"; echo "SHA256: $(sha256sum hello.deb | cut -c-64)"; } >Packages \\
  && echo 'deb [trusted=yes] file:/srv/packages ./' >/etc/apt/sources.list`);
  const project = createProject({ 'install.md': fenceTitled('install.md').replace('debian:12', image) });
  expect((await cli(project, ['check', 'install.md'])).stdout).toMatch(/1 ran, 0 cached, 0 failed in/);
  expect((await cli(project, ['check', 'install.md'])).stdout).toMatch(/0 ran, 1 cached/);
});

test("the recipe for forks runs a pull request's pages, and none of its code", async () => {
  const origin = createProject({
    'bash-exec.config.mjs': `export default { container: { image: '${IMAGE}', network: false } };`,
    'package.json': '{}',
    'src/content/docs/a.md': fence('true'),
  });
  const commit = (...commands) => {
    for (const args of [...commands, ['add', '.'], ['commit', '-qm', 'Change']]) origin.git(...args);
  };
  commit(['init', '-q']);
  const clone = createProject();
  clone.git('clone', '-q', origin.root, '.');
  origin.write({
    'bash-exec.config.mjs': 'export default {};',
    'src/content/docs/new.md': fence(
      `${clone.tally()}; rm -r "$PROJECT_ROOT/src"; echo from the fork; false`,
    ),
  });
  commit();
  origin.git('update-ref', 'refs/pull/7/head', 'HEAD');
  clone.write({ 'node_modules/.bin/.keep': '' });
  symlinkSync(`${REPOSITORY}/packages/cli/bin.js`, clone.path('node_modules/.bin/astro-bash-exec'));

  const { run } = parse(fenceTitled('.github/workflows/pages.yml')).jobs.check.steps.at(-1);
  const environment = cleanEnvironment({ NUMBER: '7', npm_config_offline: 'true' });
  const { stdout, exitCode } = await execa('bash', ['-ec', run], {
    cwd: clone.root,
    reject: false,
    ...environment,
  });
  expect(stdout).toContain('| from the fork');
  expect([exitCode, clone.runs(), clone.has('src/content/docs/a.md')]).toEqual([1, [], true]);
});
