// Each fixture holds what that release offered, reported and stored. It is never made again.
import { cpSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { describe, expect, test } from 'vitest';
import { blockSchema, pageSchema, siteSchema } from '../packages/page/dist/options/schema.js';
import { cli } from './helpers/astro.js';
import { REPOSITORY } from './helpers/packages.js';
import { createProject } from './helpers/project.js';
import { render } from './helpers/remark.js';

const fixtureOf = (release) => `${REPOSITORY}/test/fixtures/release-${release}`;
const surfaceOf = (release) => JSON.parse(readFileSync(`${fixtureOf(release)}/surface.json`, 'utf8'));

function copyOf(fixture) {
  const project = createProject();
  cpSync(fixture, project.root, { recursive: true });
  return project;
}

async function report(release, ...args) {
  const flags = ['--config', 'options.mjs', '--reporter', 'json'];
  const { stdout, exitCode } = await cli(copyOf(fixtureOf(release)), ['check', ...args, ...flags]);
  return [exitCode, JSON.parse(stdout).pages];
}

/** A page may gain warnings, and a message a hint on a line of its own. */
const withRoomToGrow = (page) => ({
  ...page,
  blocks: page.blocks.map((block) =>
    block.message ? { ...block, message: expect.stringContaining(block.message) } : block,
  ),
  warnings: expect.arrayContaining(page.warnings),
});

describe.each(['b6e2d77', 'afa76ee'])('%s', (release) => {
  const released = surfaceOf(release);

  test('its pages give the same report, apart from new warnings', async () => {
    expect(await report(release, '--cache', 'refresh')).toEqual([1, released.pages.map(withRoomToGrow)]);
  });

  test('its exports, flags and options are all there', async () => {
    for (const path of released.exports)
      expect(
        readFileSync(createRequire(import.meta.url).resolve(`astro-bash-exec${path.slice(1)}`)),
      ).not.toHaveLength(0);
    const { stdout } = await cli(createProject(), ['--help']);
    expect(stdout.match(/--[a-z-]+/g)).toEqual(expect.arrayContaining(released.flags));
    const schemas = { site: siteSchema, page: pageSchema, block: blockSchema };
    for (const [level, { shape }] of Object.entries(schemas))
      expect(Object.keys(shape)).toEqual(expect.arrayContaining(released.options[level]));
  });
});

test('the results that afa76ee stored open whole', async () => {
  const stored = surfaceOf('afa76ee').pages.filter(({ path }) => path.startsWith('pages/'));
  expect(await report('afa76ee', 'pages', '--cache', 'frozen')).toEqual([
    0,
    stored.map((page) => ({ ...withRoomToGrow(page), cached: true })),
  ]);
});

test('the released class names are in the cards, and the variables in the stylesheet', async () => {
  const [fixture, released] = [fixtureOf('b6e2d77'), surfaceOf('b6e2d77')];
  const project = copyOf(fixture);
  const { default: options } = await import(`${fixture}/options.mjs`);
  const renderPage = async (path) => (await render(project.read(path), { project, path, ...options })).html;
  const html = (await renderPage('pages/blocks.md')) + (await renderPage('pages/sessions.mdx'));
  const stylesheet = readFileSync(`${REPOSITORY}/packages/markdown/styles.css`, 'utf8');
  const isUsed = (name) =>
    name.startsWith('--') ? stylesheet.includes(`var(${name})`) : html.includes(`class="${name.slice(1)}"`);
  // Only the dev server draws a failure, and its tests look for that.
  expect(released.styleNames.filter((name) => !isUsed(name))).toEqual(['.bash-exec-error']);
  expect(html).toContain('<div class="bash-exec not-content" data-status="passed" data-exit-code="7">');
});

test('outside `frozen`, the results that b6e2d77 stored cost one run', async () => {
  const project = copyOf(`${REPOSITORY}/test/fixtures/cache-format-1`);
  const check = async () => (await cli(project, ['check', 'plain.md', '--config', 'options.mjs'])).stdout;
  expect([await check(), await check()]).toEqual([
    expect.stringContaining('1 ran, 0 cached, 0 failed'),
    expect.stringContaining('0 ran, 1 cached, 0 failed'),
  ]);
});
