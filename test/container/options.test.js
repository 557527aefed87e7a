// What holds before any container starts. The engines here are scripts.
import { symlinkSync } from 'node:fs';
import { execa } from 'execa';
import { describe, expect, test } from 'vitest';
import { validateSiteOptions } from '../../packages/core/dist/index.js';
import { setVariable, useEngine } from '../helpers/engine.js';
import { REPOSITORY } from '../helpers/packages.js';
import { createProject, fence, frontmatter } from '../helpers/project.js';
import { render } from '../helpers/remark.js';
import { createRunner } from '../helpers/runner.js';

const messageOf = async (...args) => (await render(...args)).failures[0]?.message;

test.each([
  '--privileged',
  'debian --privileged',
  'oci-archive:secrets.tar',
  'dir:/etc',
  'docker://example.test/image',
  { image: 'a', build: 'Dockerfile' },
  { image: 'a', volumes: ['/:/host'] },
  { network: false },
  true,
])('%j is not a container', (container) => {
  expect(() => validateSiteOptions({ container })).toThrow('`container` cannot be');
});

test.each(['debian:12', 'docker:27', 'example.test:5000/a/b_c:1.0-x', `debian@sha256:${'a'.repeat(64)}`])(
  '%s is an image',
  (image) => expect(validateSiteOptions({ container: image }).container).toEqual({ image }),
);

describe("under a site's container, a page cannot", () => {
  const container = { image: 'site', network: false };
  const prepare = () => {
    const project = createProject({
      'kit/a.txt': '',
      'deep/er/a.txt': '',
      '../secret/key.txt': 'secret',
      '../secret/page.md': fence('true'),
    });
    for (const name of ['link', 'deep/er/link']) symlinkSync(`${project.outside}/secret`, project.path(name));
    return project;
  };

  test.each([
    [{ container: false }, 'cannot leave the container'],
    [{ container: { network: true } }, 'cannot turn the network on'],
    [{ container: { image: 'other', network: true } }, 'cannot turn the network on'],
    [{ container: { build: 'Dockerfile' } }, 'cannot build'],
    [{ passEnv: ['ALLOWED', 'TOKEN'] }, 'cannot add TOKEN to `passEnv`'],
    [{ passEnv: '*' }, 'cannot add *'],
    [{ files: '../secret' }, 'outside the project'],
    [{ files: 'kit/../../secret/key.txt' }, 'outside the project'],
    [{ files: 'link/key.txt' }, 'outside the project'],
    [{ files: 'deep' }, 'outside the project through deep/er/link'],
    [{ files: 'li*/*' }, 'outside the project'],
    [{ cwd: '..' }, 'outside the project'],
    [{ cwd: 'link' }, 'outside the project'],
    [{ path: '../secret' }, 'outside the project'],
    [{ inputs: '../secret/*' }, 'outside the project'],
    [{ inputs: '{kit,..}/missing' }, 'outside the project'],
    [{ inputs: 'deep/**/*.txt' }, 'outside the project'],
    [{ after: '../secret/page.md' }, 'not a Markdown page of this project'],
    [{ after: './link/page.md' }, 'not a Markdown page of this project'],
  ])('set %j', async (exec, message) => {
    const engine = useEngine('', 'exit 1');
    const project = prepare();
    const page = frontmatter(exec) + fence(project.tally());
    expect(await messageOf(page, { project, container, passEnv: 'ALLOWED' })).toContain(message);
    expect([engine.calls('run'), engine.calls('build'), project.runs()]).toEqual([[], [], []]);
  });

  test("name an absolute path, or put a link among the site's own files", async () => {
    useEngine('', 'exit 1');
    const project = prepare();
    const absolute = frontmatter({ files: `${project.outside}/secret` }) + fence('true');
    expect(await messageOf(absolute, { project, container })).toContain('outside the project');
    for (const files of ['deep', 'link'])
      expect(await messageOf(fence('true'), { project, container, files })).toContain('outside the project');
    expect(await messageOf(fence('true'), { project, container, files: '../secret' })).toContain(
      'could not get one',
    );
  });

  test('be a link to a page outside', async () => {
    const project = prepare();
    expect(await messageOf(fence('true'), { project, container, path: 'link/page.md' })).toContain(
      'is a link',
    );
  });

  test.each(['check', 'adopt --yes'])('have `%s` quote a file outside, through a link', async (command) => {
    const project = createProject({
      'bash-exec.config.mjs': `export default ${JSON.stringify({ container })}`,
      '../notes.md': `${fence('echo private')}\n~~~sh\necho private\n~~~\n`,
    });
    symlinkSync('../notes.md', project.path('page.md'));
    const args = [`${REPOSITORY}/packages/cli/bin.js`, ...command.split(' '), 'page.md'];
    const { all } = await execa(process.execPath, args, { cwd: project.root, all: true, reject: false });
    expect(all).toContain('is a link');
    expect(all).not.toContain('private');
  });

  test('widen it through an earlier page that has no blocks', async () => {
    const project = createProject({
      'a.md': frontmatter({ container: { image: 'other', network: true }, passEnv: 'TOKEN' }),
      'b.md': frontmatter({ after: './a.md' }) + fence('true'),
    });
    const { runner } = createRunner(project, { container });
    const page = { path: project.path('b.md'), text: '', frontmatter: { after: './a.md' }, fences: [] };
    expect((await runner.withSeries(runner.plan(page))).settings).toMatchObject({
      container: { image: 'other', network: false },
      passEnv: [],
    });
  });
});

describe('a page never falls back to this machine', () => {
  test.each([
    [
      'a stopped daemon',
      'echo "Cannot connect to the daemon" >&2; exit 1',
      /does not work.*Cannot connect.*Start it/,
    ],
    [
      'a missing image',
      '[ $1 = version ] || { echo "manifest unknown" >&2; exit 1; }',
      /does not have the image wanted, and could not pull it.*manifest unknown.*Check the name/,
    ],
  ])('with %s', async (_, script, message) => {
    useEngine('', script);
    const project = createProject();
    expect(await messageOf(fence(project.tally()), { project, container: 'wanted' })).toMatch(message);
    expect(project.runs()).toEqual([]);
  });

  test('with no engine', async () => {
    const project = createProject();
    const page = frontmatter({ container: 'wanted' }) + fence(project.tally());
    setVariable('BASH_EXEC_ENGINE', project.path('missing'));
    expect(await messageOf(page, { project })).toMatch(
      /BASH_EXEC_ENGINE names .*missing`, which was not found/,
    );
    setVariable('BASH_EXEC_ENGINE', '');
    setVariable('PATH', project.root);
    expect(await messageOf(page, { project })).toMatch(/Neither `docker` nor `podman`.*Install one/);
    expect(project.runs()).toEqual([]);
  });

  test.each([
    [{ container: 'wanted', strcit: true }, {}, 'whose options are invalid'],
    [{ container: { network: false } }, {}, 'whose options are invalid'],
    [{}, { container: 'wanted' }, 'A series keeps the `container` of its first page'],
  ])('in a series that starts with %j and goes on with %j', async (first, second, message) => {
    const project = createProject({ 'a.md': frontmatter(first) });
    const page = frontmatter({ after: './a.md', ...second }) + fence(project.tally());
    expect(await messageOf(page, { project })).toContain(message);
    expect(project.runs()).toEqual([]);
  });
});

test('Podman is used when Docker is installed but stopped', async () => {
  const project = createProject({
    'bin/docker': '#!/bin/sh\nexit 1',
    'bin/podman': '#!/bin/sh\n[ "$1" = version ]',
  });
  setVariable('BASH_EXEC_ENGINE', '');
  setVariable('PATH', project.path('bin'));
  expect(await messageOf(fence('true'), { project, container: 'wanted' })).toContain(
    '`podman` does not have',
  );
});
