import { chmodSync, renameSync, rmSync, symlinkSync, utimesSync } from 'node:fs';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { edit, inGit, onPath, runsAgain } from '../../helpers/freshness.js';
import { createProject, eventually, fence, frontmatter } from '../../helpers/project.js';
import { createProcessor, render } from '../../helpers/remark.js';

afterEach(() => vi.unstubAllEnvs());

const TOOL = {
  'tool.sh': '#!/bin/bash\n. "$(dirname "$0")/lib.sh"\n',
  'lib.sh': 'echo one\n',
  'other.txt': '',
};
const USES_TOOL = fence('"$PROJECT_ROOT/tool.sh"');

const GREET = { '../bin/greet': '#!/bin/sh\necho one' };

describe.each([
  [
    false,
    {
      'prose is edited': { page: fence('echo a'), change: () => ({ page: `# Title\n\n${fence('echo a')}` }) },
      'display options change': {
        page: fence('echo a'),
        change: () => ({ page: fence('echo a', 'title="T" hide maxLines=1 output=json transcript') }),
      },
      'old output in a pasted session changes': {
        page: fence('$ echo a\nx'),
        change: () => ({ page: fence('$ echo a\ny') }),
      },
      'the page is renamed': { page: fence('echo a'), change: () => ({ options: { path: 'new.md' } }) },
      'the page is saved with CRLF': {
        page: fence('echo a\necho b'),
        change: () => ({ page: fence('echo a\necho b').replaceAll('\n', '\r\n') }),
      },
      'another page changes': { files: TOOL, page: USES_TOOL, change: edit({ 'other.md': fence('new') }) },
      'a file is touched': {
        files: TOOL,
        page: USES_TOOL,
        change: (project) => utimesSync(project.path('lib.sh'), 1, 1),
      },
      'the checkout moves': {
        files: TOOL,
        page: frontmatter({ path: '.', files: 'lib.sh' }) + USES_TOOL,
        change(project) {
          renameSync(project.root, `${project.root}-moved`);
          return { options: { root: `${project.root}-moved` } };
        },
      },
      'PATH is reordered': {
        files: { ...GREET, '../empty/x': '' },
        page: fence('greet'),
        prepare: onPath('bin', 'empty'),
        change: onPath('empty'),
      },
      'a project file changes that the page cannot reach': {
        files: TOOL,
        page: fence('echo lib.sh'),
        change: edit({ 'lib.sh': 'new' }),
      },
      'a file outside the declared inputs changes': {
        files: TOOL,
        page: frontmatter({ inputs: '*.sh' }) + USES_TOOL,
        change: edit({ 'other.txt': 'new' }),
      },
      'a variable that is not passed changes': {
        page: fence('echo $X'),
        change: () => void vi.stubEnv('X', 'new'),
      },
      'a verdict option changes and still passes': {
        page: fence('echo a'),
        change: () => ({ page: fence('echo a', 'exit=0,1 expect=a forbid=b strict') }),
      },
    },
  ],
  [
    true,
    {
      'an ignored file changes': {
        files: { ...TOOL, '.gitignore': '*.log' },
        page: USES_TOOL,
        prepare: inGit,
        change: edit({ 'a.log': 'new' }),
      },
      'a block changes': { page: fence('echo a'), change: () => ({ page: fence('echo b') }) },
      'blocks swap': {
        page: fence('echo a') + fence('echo b'),
        change: () => ({ page: fence('echo b') + fence('echo a') }),
      },
      'stdin changes': { page: fence('cat', 'stdin=a'), change: () => ({ page: fence('cat', 'stdin=b') }) },
      'env changes': { page: fence(':'), change: () => ({ options: { env: { A: 1 } } }) },
      'setup changes': { page: fence(':'), change: () => ({ options: { setup: 'x=1' } }) },
      'a replace regex changes': {
        page: fence(':'),
        options: { replace: { pattern: /a/, with: '' } },
        change: () => ({ options: { replace: { pattern: /b/, with: '' } } }),
      },
      'a copied file changes': {
        files: { 'kit/.a': '1' },
        page: fence(':'),
        options: { files: 'kit' },
        change: edit({ 'kit/.a': '2' }),
      },
      'a passed variable changes': {
        page: fence(':'),
        options: { passEnv: 'X*' },
        change: () => void vi.stubEnv('XY', 'new'),
      },
      'bash changes': {
        files: { '../bash': '#!/bin/sh\nexec bash "$@"' },
        page: fence(':'),
        options: { shell: '../bash' },
        change: edit({ '../bash': '#!/bin/sh\nexec  bash "$@"' }),
      },
      'an input changes': {
        files: { 'in/[a].txt': '1' },
        page: fence(':', 'inputs=in/[a].txt'),
        change: edit({ 'in/[a].txt': '2' }),
      },
      'an input is added': {
        files: { 'in/a': '' },
        page: fence(':', 'inputs=in/**'),
        change: edit({ 'in/sub/b': '' }),
      },
      'an input is removed': {
        files: { 'in/a': '', 'in/b': '' },
        page: fence(':', 'inputs=in'),
        change: (project) => rmSync(project.path('in/b')),
      },
      'an input above the root changes': {
        files: { '../lib/a.js': '1' },
        page: fence(':', 'inputs=../lib/*.js'),
        change: edit({ '../lib/a.js': '2' }),
      },
      ...Object.fromEntries(
        [
          'greet',
          'true | greet',
          'echo "$(greet)"',
          'echo | xargs greet',
          "bash -c 'greet'",
          '${X:-greet}',
        ].map((source) => [
          `the program in ${source} changes`,
          {
            files: GREET,
            page: fence(source),
            prepare: onPath('bin'),
            change: edit({ '../bin/greet': '#!/bin/sh\necho two' }),
          },
        ]),
      ),
      'a missing program appears': {
        page: fence('greet || true'),
        prepare: onPath('bin'),
        change: edit(GREET),
      },
      'a program that a copied script uses changes': {
        files: { ...GREET, 'kit/run': '#!/bin/sh\ngreet' },
        page: frontmatter({ files: 'kit' }) + fence('./run'),
        prepare: onPath('bin'),
        change: edit({ '../bin/greet': '#!/bin/sh\necho two' }),
      },
      'a file that a tool sources changes, outside git': {
        files: TOOL,
        page: USES_TOOL,
        change: edit({ 'lib.sh': 'echo two' }),
      },
      'a file that a tool sources changes, in git': {
        files: TOOL,
        page: USES_TOOL,
        prepare: inGit,
        change: edit({ 'lib.sh': 'echo two' }),
      },
      ...Object.fromEntries(
        [
          ['outside git', () => {}, {}],
          ['in git', inGit, {}],
          ['among the inputs', () => {}, { inputs: 'current' }],
        ].map(([where, prepare, options]) => [
          `a link to a folder points elsewhere, ${where}`,
          {
            files: {
              'tool.sh': '#!/bin/bash\n. "${0%/*}/current/lib.sh"\n',
              'v1/lib.sh': 'echo 1',
              'v2/lib.sh': 'echo 2',
            },
            page: USES_TOOL,
            options,
            prepare(project) {
              symlinkSync('v1', project.path('current'));
              prepare(project);
            },
            change(project) {
              rmSync(project.path('current'));
              symlinkSync('v2', project.path('current'));
            },
          },
        ]),
      ),
      'a file loses its executable bit': {
        files: { ...TOOL, run: '#!' },
        page: USES_TOOL,
        change: (project) => chmodSync(project.path('run'), 0o644),
      },
      'another package of the monorepo changes': {
        files: { ...TOOL, '../cli/a.js': '1', '../.gitignore': 'runs.log' },
        page: USES_TOOL,
        prepare: (project) => project.git('init', '-q', '..'),
        change: edit({ '../cli/a.js': '2' }),
      },
      'a file in a nested repository changes': {
        files: { ...TOOL, 'vendor/a': '1' },
        page: USES_TOOL,
        prepare: (project) => [inGit(project), project.git('init', '-q', 'vendor')],
        change: edit({ 'vendor/a': '2' }),
      },
      'a file changes in a project that git ignores whole': {
        files: { ...TOOL, '../.gitignore': '*' },
        page: USES_TOOL,
        prepare: (project) => project.git('init', '-q', '..'),
        change: edit({ 'lib.sh': 'echo two' }),
      },
      ...Object.fromEntries(
        [
          'cat "$PROJECT_ROOT/out/my file.txt"',
          'cd "${PROJECT_ROOT}"/out && cat "my file.txt"',
          'cat "$PROJECT_ROOT"/out/*.txt',
        ].map((source) => [
          `the ignored file in ${source} changes`,
          {
            files: { '.gitignore': 'out', 'out/my file.txt': '1' },
            page: fence(source),
            prepare: inGit,
            change: edit({ 'out/my file.txt': '2' }),
          },
        ]),
      ),
      'a Markdown file that it names changes': {
        files: { 'README.md': '1' },
        page: frontmatter({ cwd: '.' }) + fence('cat README.md'),
        change: edit({ 'README.md': '2' }),
      },
      'a project file changes, with path': {
        files: TOOL,
        page: frontmatter({ path: '.' }) + fence('tool.sh'),
        change: edit({ 'lib.sh': 'echo two' }),
      },
      'a project file changes, with a program from node_modules/.bin': {
        files: { ...TOOL, 'node_modules/.bin/mine': '#!/bin/sh\n' },
        page: fence('mine'),
        change: edit({ 'lib.sh': 'echo two' }),
      },
      'a project file changes, with a program linked into it': {
        files: { ...TOOL, ...GREET, 'cli.sh': '#!/bin/sh\n' },
        page: fence('mine'),
        prepare: (project) => [
          symlinkSync(project.path('cli.sh'), project.path('../bin/mine')),
          onPath('bin')(project),
        ],
        change: edit({ 'lib.sh': 'echo two' }),
      },
      'a block says cache=false': { page: fence(':', 'cache=false'), change: () => {} },
      'the page says cache: false': { page: frontmatter({ cache: false }) + fence(':'), change: () => {} },
      'the site says refresh': { page: fence(':'), change: () => ({ options: { cache: 'refresh' } }) },
      'BASH_EXEC_CACHE says false': {
        page: fence(':'),
        options: { cache: true },
        change: () => void vi.stubEnv('BASH_EXEC_CACHE', 'false'),
      },
    },
  ],
])('runs again: %s', (expected, cases) => {
  test.each(Object.entries(cases))('when %s', async (_, scenario) => {
    expect(await runsAgain(scenario)).toBe(expected);
  });
});

test('a cached page gives the same bytes and warnings, and starts no shell', async () => {
  const project = createProject();
  project.write({ '../bash': `#!/bin/sh\n${project.tally()}\nexec bash "$@"` });
  const page =
    fence("false | cat\nprintf '\\e[31mred'\nexit 3", 'exit=3 transcript') + fence('sleep 600', 'background');
  const first = await render(page, { project, shell: '../bash' });
  const starts = project.runs().length;
  const second = await render(page, { project, shell: '../bash' });
  expect([second.html, second.report]).toEqual([first.html, { ...first.report, cached: true }]);
  expect([starts, project.runs().length]).toEqual([2, 2]);
});

test.each(['exit=1', 'expect=b', 'forbid=a', 'strict'])('the verdict follows a new %s', async (meta) => {
  const project = createProject();
  expect((await render(fence('false\necho a'), { project })).error).toBeUndefined();
  expect((await render(fence('false\necho a', meta), { project })).blocks[0].status).toBe('failed');
});

test('a failed run also retires the results that passed before it', async () => {
  const project = createProject({ '../flag': '' });
  const page = fence(`name=flag; test -e ${project.outside}/$name`);
  await render(page, { project });
  rmSync(project.path('../flag'));
  expect((await render(page, { project })).cached).toBe(true);
  expect((await render(page, { project, cache: 'refresh' })).error).toBeDefined();
  expect((await render(page, { project })).error).toBeDefined();
});

test('one long-lived processor sees each change, even at the same size and time', async () => {
  const project = createProject(TOOL);
  const processor = createProcessor({ root: project.root });
  for (const word of ['one', 'two', 'six']) {
    project.write({ 'lib.sh': `echo ${word}\n` });
    utimesSync(project.path('lib.sh'), 1, 1);
    expect((await render(USES_TOOL, { project, processor })).outputs).toEqual([`${word}\n`]);
  }
});

test.each([{}, { inputs: 'lib.sh' }])(
  'with %j, a file edited and put back during a run leaves no wrong entry',
  async (options) => {
    const project = createProject(TOOL);
    const waitFor = (name) =>
      `${project.tally(name)}; until [ -e ${project.outside}/${name} ]; do sleep 0.02; done`;
    const page = fence(`${waitFor('before')}; "$PROJECT_ROOT/tool.sh"; ${waitFor('after')}`);
    const running = render(page, { project, ...options });
    await eventually(project.runs).toEqual(['before']);
    project.write({ 'lib.sh': 'echo two\n', '../before': '' });
    await eventually(project.runs).toEqual(['before', 'after']);
    project.write({ 'lib.sh': 'echo one\n', '../after': '' });
    expect((await running).outputs).toEqual(['two\n']);
    expect((await render(page, { project, ...options })).outputs).toEqual(['one\n']);
  },
);

test('an inputs glob that matches nothing warns, from the cache too', async () => {
  const project = createProject({ a: '' });
  for (const cached of [false, true]) {
    const result = await render(fence(':', 'inputs=a inputs="src/*.rs"'), { project });
    expect(result).toMatchObject({
      cached,
      warnings: [{ message: expect.stringContaining('"src/*.rs" matches no file') }],
    });
  }
});

test('a bad BASH_EXEC_CACHE is an error', async () => {
  vi.stubEnv('BASH_EXEC_CACHE', 'froze');
  await expect(render(fence(':'))).rejects.toThrow("BASH_EXEC_CACHE cannot be 'froze'");
});
