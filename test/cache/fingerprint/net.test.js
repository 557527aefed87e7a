import { appendFileSync, cpSync, rmSync, symlinkSync, truncateSync, utimesSync } from 'node:fs';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { readPage } from '../../../packages/markdown/dist/index.js';
import { cli } from '../../helpers/astro.js';
import { edit, inGit, onPath, runsAgain } from '../../helpers/freshness.js';
import { createProject, fence, frontmatter } from '../../helpers/project.js';
import { render } from '../../helpers/remark.js';
import { createRunner } from '../../helpers/runner.js';

afterEach(() => {
  vi.unstubAllEnvs();
  vi.useRealTimers();
});

const sh = (body = '') => `#!/bin/sh\n${body}\n`;
const REACHES = fence(': "$PROJECT_ROOT"');
const SAMPLE = '```sh\nls\n```\n';
const stub = (variables) => (project) => {
  for (const [name, path] of Object.entries(variables)) vi.stubEnv(name, project.path(path));
};

describe('a page runs again after a change to', () => {
  test.each(
    Object.entries({
      'a module of an activated environment': [
        '.venv/lib/python3/site-packages/shop.py',
        {
          files: { '.venv/pyvenv.cfg': '', '.venv/bin/activate': '', in: '' },
          page: frontmatter({ inputs: 'in' }) + fence('source "$PROJECT_ROOT/.venv/bin/activate"'),
        },
      ],
      'an ignored file that a glob matches': [
        'data/a',
        {
          files: { '.gitignore': 'data' },
          prepare: inGit,
          page: fence('cat "$PROJECT_ROOT"/data/*', 'inputs=.gitignore'),
        },
      ],
      'a template with a shell fence, under auto': [
        'templates/README.md',
        {
          files: { 'templates/README.md': SAMPLE },
          page: REACHES,
          options: { auto: true, path: 'docs/a.md' },
        },
      ],
      'what a program in a recipe loads': [
        '../tool/lib/a',
        {
          files: { Makefile: 'all:\n\t-@gen', gen: sh(), '../tool/bin/gen': sh() },
          prepare: onPath('tool/bin'),
          page: fence(': make -C "$PROJECT_ROOT"'),
        },
      ],
      'what a program in an npm script loads': [
        '../tool/plugins/a',
        {
          files: { 'package.json': '{ "scripts": { "predemo": "gen" } }', '../tool/bin/gen': sh() },
          prepare: onPath('tool/bin'),
          page: fence(': bun run demo "$PROJECT_ROOT"'),
        },
      ],
      'a program whose name is put together': [
        '../bin/gen',
        { files: { '../bin/gen': sh() }, prepare: onPath('bin'), page: fence('a=ge; ${a}n') },
      ],
      'a program behind a variable': [
        '../jdk/lib/a',
        {
          files: { '../jdk/bin/java': sh() },
          prepare: stub({ JAVA_HOME: '../jdk' }),
          page: fence('"$JAVA_HOME/bin/java"'),
        },
      ],
      "rustup's default toolchain, in an image's layout": [
        '../rustup/settings.toml',
        {
          files: {
            '../cargo/bin/rustup': sh(),
            '../cargo/bin/rustc': sh(),
            '../rustup/toolchains/a/bin/rustc': sh(),
          },
          prepare: (project) => [stub({ RUSTUP_HOME: '../rustup' })(project), onPath('cargo/bin')(project)],
          page: fence('rustc'),
        },
      ],
      'a tool that mise installed with no bin folder': [
        '../mise/installs/t/1/t',
        {
          files: { '../mise/shims/t': sh(), '../mise/installs/t/1/t': sh() },
          prepare: onPath('mise/shims'),
          page: fence('t'),
        },
      ],
      'a file behind a link that leaves the repository': [
        '../shared/a',
        {
          prepare: (project) => [inGit(project), symlinkSync('../shared', project.path('link'))],
          page: REACHES,
        },
      ],
      'a folder beside the repository': ['../other/a', { page: fence('ls "$PROJECT_ROOT/../other"') }],
      "cargo's target": ['target/debug/a', { files: { 'target/CACHEDIR.TAG': '' }, page: REACHES }],
      'an ignored file of a nested repository': [
        'vendor/out/a',
        {
          files: { 'vendor/.gitignore': 'out' },
          prepare: (project) => [inGit(project), project.git('init', '-q', 'vendor')],
          page: REACHES,
        },
      ],
    }),
  )('%s', async (_, [file, scenario]) => {
    const files = { [file]: '', ...scenario.files };
    expect(await runsAgain({ ...scenario, files, change: edit({ [file]: `${files[file]}\n` }) })).toBe(true);
  });

  test('a variable that only its programs read', async () => {
    expect(await runsAgain({ page: fence('ls'), change: stub({ GOROOT: 'other' }) })).toBe(true);
  });
});

test('under auto, a page beside it is still no dependency', async () => {
  const scenario = {
    files: { 'docs/b.md': SAMPLE },
    page: REACHES,
    options: { auto: true, path: 'docs/a.md' },
  };
  expect(await runsAgain({ ...scenario, change: edit({ 'docs/b.md': `New\n\n${SAMPLE}` }) })).toBe(false);
});

test('a cache that is restored elsewhere hits without the ignored files, and then follows them', async () => {
  const project = createProject({
    '.gitignore': 'notes\nnode_modules',
    'notes/a': '',
    'node_modules/p/a': '',
  });
  inGit(project);
  await render(REACHES, { project });
  const copy = createProject();
  cpSync(project.root, copy.root, { recursive: true, filter: (path) => !path.endsWith('/notes') });
  const isCached = async (change) => (await render(REACHES, { project: copy.write(change) })).cached;
  expect([await isCached({}), await isCached({ 'node_modules/p/a': 'new' })]).toEqual([true, false]);
});

test('a file that is too large to read is known by its stamp, and only on this machine', async () => {
  const project = createProject({ huge: '' });
  truncateSync(project.path('huge'), 200 * 2 ** 30);
  const isCached = async () => (await render(fence('ls -lh "$PROJECT_ROOT/huge"'), { project })).cached;
  expect([await isCached(), await isCached()]).toEqual([false, true]);
  utimesSync(project.path('huge'), 1, 1);
  expect([await isCached(), await isCached()]).toEqual([false, true]);
  rmSync(project.path('node_modules/.cache/astro-bash-exec/machine'));
  expect(await isCached()).toBe(false);
});

test('while git hangs, a signal is heard, and in the end the page runs', async () => {
  const project = createProject({ '.git/HEAD': '', '../bin/git': sh('exec sleep 600'), 'a.md': REACHES });
  onPath('bin')(project);
  const { judge, events } = createRunner(project);
  expect((await judge('a.md', AbortSignal.timeout(50))).cancelled).toBe(true);
  expect(events).toEqual([]);
  expect((await judge('a.md')).failures).toEqual([]);
  expect(events[0].reason).toContain('git did not answer');
});

test('a poll stops following a log that keeps growing, but not the files beside it', async () => {
  const project = createProject({ '.gitignore': 'logs\nout', 'logs/a': '', 'out/a': '', 'a.md': REACHES });
  inGit(project);
  const { runner } = createRunner(project, {}, { mode: 'live' });
  const plan = runner.plan(await readPage(project.path('a.md'), REACHES));
  vi.useFakeTimers({ toFake: ['performance'] });
  const poll = (file, ms = 500) => {
    if (file) appendFileSync(project.path(file), 'line\n');
    vi.advanceTimersByTime(ms);
    return runner.dependencies(plan);
  };
  const seen = [];
  for (let line = 0; line < 8; line++) seen.push(await poll('logs/a'));
  expect(new Set(seen).size).toBe(3);
  expect(new Set([seen.at(-1), await poll('out/a'), await poll(undefined, 3000)]).size).toBe(3);
});

test('a stored mismatch on a retry block is a miss', async () => {
  const page = (written) => fence(`$ echo a\n${written}`, 'retry=200ms match');
  const project = createProject();
  await render(page('a'), { project });
  expect((await render(page('b'), { project })).cached).toBe(false);
});

test('a later page of a series is no hit once the one before it fails', async () => {
  const project = createProject({
    'a.md': fence('false', 'exit=1'),
    'b.md': frontmatter({ after: './a.md' }) + fence(':'),
  });
  const { judge } = createRunner(project, {}, { mode: 'live' });
  await judge('b.md');
  expect((await judge('b.md')).cached).toBe(true);
  project.write({ 'a.md': fence('false') });
  expect((await judge('b.md')).cached).toBe(false);
});

test('check --list --verbose says what each page depends on, or why it is never reused', async () => {
  const project = createProject({
    'a.md': fence('cat "$PROJECT_ROOT/data"'),
    'b.md': fence(':', 'cache=false'),
    'c/c.md': fence('echo $$ >>"$PROJECT_ROOT/data"'),
    data: '',
  });
  await cli(project, ['check', 'c']);
  const { stdout } = await cli(project, ['check', '--list', '--verbose']);
  expect(stdout).toMatch(/^a\.md depends on: .*each file in the repository.*program cat/m);
  expect(stdout).toContain('b.md is never reused, because the cache is off');
  expect(stdout).toMatch(/^c\/c\.md is never reused, because .*\(data\) while it last ran/m);
});
