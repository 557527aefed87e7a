import { expect, onTestFinished, test } from 'vitest';
import { cli } from '../../helpers/astro.js';
import { IMAGE, imageWith, podman, useEngine } from '../../helpers/engine.js';
import { createProject, fence, frontmatter } from '../../helpers/project.js';
import { render } from '../../helpers/remark.js';
import { createRunner } from '../../helpers/runner.js';

function newName() {
  const name = `${IMAGE}-${crypto.randomUUID()}`;
  onTestFinished(() => podman('untag', name, name).catch(() => {}));
  return name;
}

test('a pull happens once, shows progress and is not charged to a block; a cached site asks once', async () => {
  const container = newName();
  const engine = useEngine(
    `[ $1 != pull ] || { printf 'layer \\033[1mone\\n'; sleep 3; exec podman tag ${IMAGE} $2; }`,
  );
  const page = (word) => frontmatter({ container }) + fence(`echo ${word}`, 'timeout=2.5s');
  const project = createProject({ 'a.md': page('a'), 'b.md': page('b') });
  const first = await cli(project, ['check']);
  expect(first.stdout).toContain(`… Pulling ${container}\n… layer one\n… ${container} is ready\n`);
  expect([first.exitCode, engine.calls('pull').length]).toEqual([0, 1]);

  const before = engine.calls().length;
  expect((await cli(project, ['check'])).stdout).toContain('2 cached');
  expect(engine.calls().slice(before)).toEqual([expect.stringMatching(/^image inspect /)]);
});

test('results go by the id of the image, not by its name', async () => {
  const container = newName();
  const project = createProject({ 'a.md': fence('echo "[$EDITION]"') });
  const { check } = createRunner(project, { container }, { mode: 'live' });
  await podman('tag', IMAGE, container);
  expect(await check('a.md')).toMatchObject({ cached: false, blocks: [{ output: '[]\n' }] });
  expect((await check('a.md')).cached).toBe(true);
  await podman('tag', await imageWith('ENV EDITION=2'), container);
  expect(await check('a.md')).toMatchObject({ cached: false, blocks: [{ output: '[2]\n' }] });
});

test('a Dockerfile is built once, and again when it, its files or its base change', async () => {
  const engine = useEngine();
  const base = newName();
  await podman('tag', IMAGE, base);
  const dockerfile = `FROM ${base}\nCOPY word /word\n`;
  const project = createProject({ 'docs/Dockerfile': dockerfile, 'docs/word': 'one\n' });
  const built = new Set();
  const run = async () => {
    const result = await render(fence('cat /word; printenv EDITION || true'), {
      project,
      container: { build: 'docs/Dockerfile' },
    });
    built.add((await podman('images', '--quiet', /--tag (\S+)/.exec(engine.calls('build')[0])[1])).stdout);
    return { ...result, builds: engine.calls('build').length };
  };
  const second = await imageWith('ENV EDITION=2');
  onTestFinished(() => podman('rmi', '--force', ...built));
  expect(await run()).toMatchObject({ outputs: ['one\n'], builds: 1 });
  expect(await run()).toMatchObject({ cached: true, builds: 1 });
  project.write({ 'docs/word': 'two\n' });
  expect(await run()).toMatchObject({ outputs: ['two\n'], builds: 2 });
  await podman('tag', second, base);
  expect(await run()).toMatchObject({ outputs: ['two\n2\n'], builds: 3 });
  // Stored results do not excuse a build that fails.
  project.write({ 'docs/Dockerfile': `${dockerfile}RUN echo no such package; false` });
  expect((await run()).failures[0].message).toMatch(/could not build docs\/Dockerfile.*no such package/);
});

test('an image with no bash gets the cure', async () => {
  const container = await imageWith('RUN rm /usr/bin/bash');
  const engine = useEngine();
  expect((await render(fence('true'), { container })).failures[0].message).toMatch(
    /no bash on the PATH.*Use an image/,
  );
  expect(await engine.left()).toEqual([]);
});
