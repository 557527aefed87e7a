// The fixture's surface.json is what b6e2d77 offered and reported. It is never made again.
import { cpSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { expect, test } from 'vitest';
import { blockSchema, pageSchema, siteSchema } from '../packages/core/dist/options/schema.js';
import { cli } from './helpers/astro.js';
import { REPOSITORY } from './helpers/packages.js';
import { createProject } from './helpers/project.js';
import { render } from './helpers/remark.js';

const FIXTURE = `${REPOSITORY}/test/fixtures/release-b6e2d77`;
const released = JSON.parse(readFileSync(`${FIXTURE}/surface.json`, 'utf8'));

function copyOf(fixture) {
  const project = createProject();
  cpSync(fixture, project.root, { recursive: true });
  return project;
}

test('its pages give the same report, apart from new warnings', async () => {
  const { stdout, exitCode } = await cli(copyOf(FIXTURE), [
    'check',
    '--config',
    'options.mjs',
    '--reporter',
    'json',
  ]);
  const expected = released.pages.map((page) => ({
    ...page,
    // A message may gain a hint on a line of its own.
    blocks: page.blocks.map((block) =>
      block.message ? { ...block, message: expect.stringContaining(block.message) } : block,
    ),
    warnings: expect.arrayContaining(page.warnings),
  }));
  expect([exitCode, JSON.parse(stdout).pages]).toEqual([1, expected]);
});

test('its exports, flags and options are all there', async () => {
  for (const path of released.exports)
    expect(
      readFileSync(createRequire(import.meta.url).resolve(`astro-bash-exec${path.slice(1)}`)),
    ).not.toHaveLength(0);
  const { stdout } = await cli(createProject(), ['--help']);
  expect(stdout.match(/--[a-z]+/g)).toEqual(expect.arrayContaining(released.flags));
  for (const [level, { shape }] of Object.entries({ site: siteSchema, page: pageSchema, block: blockSchema }))
    expect(Object.keys(shape)).toEqual(expect.arrayContaining(released.options[level]));
});

test('its class names are in the cards, and its variables in the stylesheet', async () => {
  const project = copyOf(FIXTURE);
  const { default: options } = await import(`${FIXTURE}/options.mjs`);
  const renderPage = async (path) => (await render(project.read(path), { project, path, ...options })).html;
  const html = (await renderPage('pages/blocks.md')) + (await renderPage('pages/sessions.mdx'));
  const stylesheet = readFileSync(`${REPOSITORY}/packages/markdown/styles.css`, 'utf8');
  const isUsed = (name) =>
    name.startsWith('--') ? stylesheet.includes(`var(${name})`) : html.includes(`class="${name.slice(1)}"`);
  // Only the dev server draws a failure, and its tests look for that.
  expect(released.styleNames.filter((name) => !isUsed(name))).toEqual(['.bash-exec-error']);
  expect(html).toContain('<div class="bash-exec not-content" data-status="passed" data-exit-code="7">');
});

test('outside `frozen`, its stored results cost one run', async () => {
  const project = copyOf(`${REPOSITORY}/test/fixtures/cache-format-1`);
  const check = async () => (await cli(project, ['check', 'plain.md', '--config', 'options.mjs'])).stdout;
  expect([await check(), await check()]).toEqual([
    expect.stringContaining('1 ran, 0 cached, 0 failed'),
    expect.stringContaining('0 ran, 1 cached, 0 failed'),
  ]);
});
