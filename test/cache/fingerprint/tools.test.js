import { mkdirSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { dirname } from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { Runner } from '../../../packages/core/dist/index.js';
import { readPage } from '../../../packages/markdown/dist/index.js';
import { cli } from '../../helpers/astro.js';
import { edit, inGit, onPath, runsAgain } from '../../helpers/freshness.js';
import { createProject, fence, frontmatter } from '../../helpers/project.js';
import { render } from '../../helpers/remark.js';

afterEach(() => {
  vi.unstubAllEnvs();
  vi.useRealTimers();
});

const link = (links) => (project) => {
  for (const [path, target] of Object.entries(links)) {
    mkdirSync(dirname(project.path(path)), { recursive: true });
    symlinkSync(target, project.path(path));
  }
};
const all =
  (...steps) =>
  (project) => {
    for (const step of steps) step(project);
  };
const commit = (project) => void project.git('commit', '-q', '--allow-empty', '-m', 'One');
const sh = (body) => `#!/bin/sh\n${body}\n`;
const node = (body) => `#!/usr/bin/env node\n${body}\n`;

const OWN = {
  files: {
    '.gitignore': 'node_modules\ndist\ngenerated\nout\nnotes\n*.log',
    'package.json': '{ "name": "tool", "bin": "bin/tool.js", "dependencies": { "dep": "1" } }',
    'bin/tool.js': node("require('../dist/cli.js');"),
    'dist/cli.js': "require(['.', 'part'].join('/')); require('../generated/data.json');",
    'dist/part.js': '',
    'dist/help.txt': '',
    'generated/data.json': '1',
    'notes/todo.txt': '',
    'node_modules/dep/package.json': '{}',
    'node_modules/dep/index.js': '',
    'node_modules/other/package.json': '{}',
  },
  prepare: all(inGit, link({ 'node_modules/.bin/tool': '../../bin/tool.js' })),
  page: fence('tool'),
};
const INSTALLED = {
  files: {
    'node_modules/x/package.json': '{ "bin": "cli.js", "dependencies": { "dep": "1" } }',
    'node_modules/x/cli.js': node(''),
    'node_modules/dep/package.json': '{}',
    'node_modules/dep/index.js': '',
  },
  prepare: link({ 'node_modules/.bin/x': '../x/cli.js' }),
  page: fence('x'),
};
const HOST_OUTPUT = ['.astro', '.next', '.docusaurus', 'node_modules/.vite', 'node_modules/.cache/x'];
const outside = (files, source) => ({ files, prepare: onPath('bin'), page: fence(source) });
const shim = (target) => sh(`basedir=$(dirname "$0")\nexec node "$basedir/${target}" "$@"`);

describe('a page runs again when', () => {
  test.each(
    Object.entries({
      'the ignored build behind a stub changes': [OWN, 'dist/cli.js'],
      'a part of it that nothing names changes': [OWN, 'dist/part.js'],
      'data in that build changes': [OWN, 'dist/help.txt'],
      'ignored data that the tool names changes': [OWN, 'generated/data.json'],
      "the tool's dependency changes": [OWN, 'node_modules/dep/index.js'],
      'a package that it could load by name changes': [OWN, 'node_modules/other/index.js'],
      'ignored data that nothing names changes': [OWN, 'notes/todo.txt'],
      'a log that it could read changes': [OWN, 'dist/a.log'],
      'a command in a folder called logs changes': [OWN, 'dist/commands/logs/list.js'],
      'an installed tool gets a plugin': [INSTALLED, 'node_modules/x-plugin/index.js'],
      'the build changes, with inputs': [{ ...OWN, options: { inputs: 'package.json' } }, 'dist/part.js'],
      'the build changes, behind npx': [
        { ...OWN, prepare: inGit, page: fence('true || npx tool') },
        'dist/part.js',
      ],
      "the build behind pnpm's shim changes": [
        {
          files: {
            '.gitignore': 'dist',
            'node_modules/.bin/t': shim('../../t/dist/main.js'),
            't/dist/main.js': '',
          },
          prepare: inGit,
          page: fence('t'),
        },
        't/dist/main.js',
      ],
      "an installed tool's dependency changes": [INSTALLED, 'node_modules/dep/index.js'],
      'a script sources a file': [
        outside({ '../bin/t': sh('. "$(dirname "$0")/../lib/impl.sh"'), '../lib/impl.sh': '' }, 't'),
        '../lib/impl.sh',
      ],
      'a subcommand changes': [outside({ '../bin/git-foo': sh('') }, 'git foo'), '../bin/git-foo'],
      'an interpreter changes': [
        outside({ '../bin/t': '#!/usr/bin/env interp', '../bin/interp': sh('') }, 't'),
        '../bin/interp',
      ],
      'a wrapped program changes': [
        outside({ '../bin/t': sh('inner'), '../bin/inner': sh('') }, 't'),
        '../bin/inner',
      ],
      'a gem changes': [
        outside(
          { '../bin/t': '#!/usr/bin/env ruby', '../bin/ruby': sh(''), '../lib/ruby/gems/3/gems/g/g.rb': '' },
          't',
        ),
        '../lib/ruby/gems/3/gems/g/g.rb',
      ],
      'the program behind a shim changes': [
        {
          files: { '../m/shims/t': sh(''), '../m/versions/1/bin/t': sh('') },
          prepare: onPath('m/shims'),
          page: fence('t'),
        },
        '../m/versions/1/bin/t',
      ],
      'Homebrew installs another version of a library': [
        {
          files: { '../Cellar/t/1/bin/t': sh(''), '../Cellar/z/1/x': '' },
          prepare: onPath('Cellar/t/1/bin'),
          page: fence('t'),
        },
        '../Cellar/z/2/x',
      ],
      'a named file outside changes': [
        { files: { '../a b.txt': '' }, page: (project) => fence(`cat "${project.outside}/a b.txt"`) },
        '../a b.txt',
      ],
      'a file in a named folder outside changes': [
        { files: { '../d/a': '' }, page: (project) => fence(`cat ${project.outside}/d/*`) },
        '../d/b',
      ],
      'Markdown with no blocks changes': [
        { files: { 'bin/t': sh(''), 'help.md': '' }, page: frontmatter({ path: 'bin' }) + fence('t') },
        'help.md',
      ],
    }),
  )('%s', async (_, [scenario, file]) => {
    const change = edit({ [file]: `${scenario.files[file] ?? ''}\n\n` });
    expect(await runsAgain({ ...scenario, change })).toBe(true);
  });

  test.each([commit, (project) => void project.git('tag', 'v2')])(
    'it names git, and the history changes',
    async (change) => {
      const page = fence('git -C "$PROJECT_ROOT" describe --tags --always');
      expect(await runsAgain({ page, prepare: all(inGit, commit), change })).toBe(true);
    },
  );
});

describe('a page stays cached when', () => {
  test.each(
    Object.entries({
      'it runs an installed tool, and the project changes': {
        ...INSTALLED,
        change: edit({ 'src/site.css': 'a' }),
      },
      'a host writes its output': {
        ...OWN,
        change: edit(Object.fromEntries(HOST_OUTPUT.map((folder) => [`${folder}/a.js`, '']))),
      },
      'litter appears': {
        ...OWN,
        change: edit({ '.DS_Store': '', 'dist/.cli.js.swp': '', 'bin/Thumbs.db': '' }),
      },
      'the same build is written again': { ...OWN, change: edit(OWN.files) },
      'there is a commit, but it does not name git': { ...OWN, change: commit },
      'its tool writes an ignored file': {
        files: { '.gitignore': 'out', 'out/a': '', 'bin/t': sh('echo $$ > "${0%/*}/../out/a"') },
        prepare: inGit,
        page: frontmatter({ path: 'bin' }) + fence('t'),
        change() {},
      },
      'it writes a log outside, through a variable': {
        page: (project) =>
          frontmatter({ env: { LOG: `${project.outside}/a.txt` } }) + fence('echo $$ >> "$LOG"'),
        change() {},
      },
      "the checkout moves, and pnpm's shim holds its path": {
        files: INSTALLED.files,
        prepare: (project) =>
          project.write({ 'node_modules/.bin/x': `${shim('../x/cli.js')}# ${project.root}` }),
        page: fence('x'),
        change(project) {
          project.write({ 'node_modules/.bin/x': `${shim('../x/cli.js')}# ${project.root}2` });
          renameSync(project.root, `${project.root}2`);
          return { options: { root: `${project.root}2` } };
        },
      },
    }),
  )('%s', async (_, scenario) => {
    expect(await runsAgain(scenario)).toBe(false);
  });
});

test.each([
  ['tool', 'src/site.css', true],
  ['tool', 'src/components/A.tsx', true],
  ['tool', 'public/robots.txt', true],
  ['tool', 'src/cli.ts', false],
  ['tool; cat "$PROJECT_ROOT/src/site.css"', 'src/site.css', false],
  ['tool; grep -r a "$PROJECT_ROOT/src" || :', 'src/site.css', false],
  ['cd "$PROJECT_ROOT"', 'public/robots.txt', false],
])('in a site, after %j, a change to %s leaves it cached: %s', async (source, file, cached) => {
  const project = createProject({ ...OWN.files, [file]: '' });
  OWN.prepare(project);
  const folders = { sourceFolder: project.path('src'), publicFolder: project.path('public') };
  const runner = new Runner({}, { root: project.root, ...folders, mode: 'live', listener() {} });
  const page = await readPage(project.path('src/a.md'), fence(source));
  await runner.check(page);
  project.write({ [file]: 'new' });
  expect(await runner.check(page)).toMatchObject({ cached, failures: [] });
});

test('litter among the inputs does not matter under frozen', async () => {
  const project = createProject({ 'in/a': '', 'in/.DS_Store': '' });
  const page = fence(':', 'inputs=in');
  await render(page, { project });
  rmSync(project.path('in/.DS_Store'));
  project.write({ 'in/.a.swp': '' });
  expect(await render(page, { project, cache: 'frozen' })).toMatchObject({ cached: true, error: undefined });
});

test('the reason for a run names the file', async () => {
  const project = createProject({ ...OWN.files, 'a.md': OWN.page });
  OWN.prepare(project);
  await cli(project, ['check']);
  project.write({ 'dist/part.js': ';', 'src/new.ts': '', 'node_modules/dep/index.js': ';' });
  expect((await cli(project, ['check', '--verbose'])).stdout).toContain(
    'changed (src/new.ts, dist/part.js, dep/index.js)',
  );
});

test.each([
  [':', {}, 1000, true],
  [':', { maxAge: '12h' }, 11, true],
  [':', { maxAge: '12h' }, 13, false],
  [': curl', {}, 23, true],
  [': curl', {}, 25, false],
  [': git clone', { cacheDir: 'results' }, 25, false],
  [': curl', { maxAge: false }, 1000, true],
  [': curl', { maxAge: '7d', cacheDir: 'results' }, 100, true],
])('%j with %j, after %i hours, is cached: %s', async (source, options, hours, cached) => {
  const project = createProject();
  const run = (more) => render(fence(source), { project, ...options, ...more });
  await run();
  vi.setSystemTime(Date.now() + hours * 3_600_000);
  expect((await run({ cache: 'frozen' })).cached).toBe(true);
  expect([(await run()).cached, (await run()).cached]).toEqual([cached, true]);
});
