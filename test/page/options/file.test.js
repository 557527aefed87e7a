import { rmSync, symlinkSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { cli, textOf } from '../../helpers/astro.js';
import { createProject, fence, frontmatter } from '../../helpers/project.js';
import { render } from '../../helpers/remark.js';

const imported = (path, meta = '', lang = 'bash') => `\`\`\`${lang} exec file=${path} ${meta}\n\`\`\`\n\n`;

describe('`file`', () => {
  const files = { 'docs/demo.sh': '\ufeffecho a\r\necho b\r\necho c\r\n', 'top.sh': 'echo top\n' };

  test.each([
    ['./demo.sh', 'a\nb\nc\n'],
    ['demo.sh', 'a\nb\nc\n'],
    ['docs/demo.sh', 'a\nb\nc\n'],
    ['../top.sh', 'top\n'],
    ['<rootDir>/top.sh', 'top\n'],
    ['./demo.sh#L2', 'b\n'],
    ['./demo.sh#L2-', 'b\nc\n'],
    ['./demo.sh#L1-L2', 'a\nb\n'],
  ])('=%s runs and shows that text', async (path, output) => {
    const { outputs, html, warnings } = await render(imported(path), {
      project: createProject(files),
      path: 'docs/a.md',
    });
    expect([outputs, warnings, textOf(html)]).toEqual([
      [output],
      [],
      expect.stringContaining(`echo ${output[0]}`),
    ]);
  });

  test.each([
    ['./nosuch.sh', 'does not exist'],
    ['../../runs.log', 'outside the repository'],
    ['./link.sh', 'outside the repository'],
    ['./', 'not a plain file'],
    ['./demo.sh#L9', 'last line is 3'],
    ['./latin.sh', 'not UTF-8'],
  ])('=%s is refused', async (path, message) => {
    const project = createProject({ ...files, '../runs.log': 'true', 'docs/latin.sh': Buffer.from([0xe9]) });
    symlinkSync(project.path('../runs.log'), project.path('docs/link.sh'));
    expect((await render(imported(path), { project, path: 'docs/a.md' })).error.message).toContain(message);
  });

  test('leaves the text that a fence has, and an empty fence without it gets a warning', async () => {
    expect((await render(fence('echo own', 'file=./nosuch.sh'))).outputs).toEqual(['own\n']);
    expect((await render('```bash exec\n```\n')).warnings).toMatchObject([
      { message: expect.stringContaining('file=') },
    ]);
  });

  test('is a dependency, under `frozen` too', async () => {
    const project = createProject({ 'demo.sh': 'echo 1' });
    const check = (cache) => render(imported('demo.sh'), { project, cache });
    await check(true);
    expect(await check('frozen')).toMatchObject({ cached: true, outputs: ['1\n'] });
    project.write({ 'demo.sh': 'echo 2' });
    expect((await check('frozen')).error).toBeDefined();
    expect((await check(true)).outputs).toEqual(['2\n']);
  });

  test('`update` writes its output fence, and never takes its lines for those of the page', async () => {
    const page = (word) =>
      `${imported('demo.sh', 'match')}\`\`\`text exec-output\n${word}\n\`\`\`\n\n${imported('log.txt', 'match', 'console')}Prose\n`;
    const project = createProject({
      'a.md': page('old'),
      'demo.sh': 'echo new',
      'log.txt': '$ echo new\nold\nolder',
    });
    expect(await cli(project, ['update'])).toMatchObject({
      exitCode: 1,
      stdout: expect.stringContaining('a.md:8:1'),
    });
    expect([project.read('a.md'), project.read('log.txt')]).toEqual([page('new'), '$ echo new\nold\nolder']);
  });
});

describe('`requires` on a block', () => {
  const page = (meta) => fence('x=1') + fence('x=2; mytool', `requires=sh,mytool ${meta}`) + fence('echo $x');

  test('leaves it out until the program is there, and the page goes on', async () => {
    const project = createProject();
    const check = (cache) => render(page(''), { project, path: 'a.md', cache });
    const lacking = {
      error: undefined,
      blocks: [{}, { status: 'skipped' }, { output: '1\n' }],
      warnings: [{ line: 5, message: expect.stringContaining('`mytool`') }],
    };
    expect(await check(true)).toMatchObject(lacking);
    expect(await check('frozen')).toMatchObject({ ...lacking, cached: true });
    project.write({ 'node_modules/.bin/mytool': '#!/bin/sh\necho here' });
    expect(await check(true)).toMatchObject({ warnings: [], outputs: ['', 'here\n', '2\n'] });
    rmSync(project.path('node_modules/.bin/mytool'));
    expect(await check(true)).toMatchObject(lacking);
  });

  test('fails under `strict`, and the cure works', async () => {
    expect((await render(page(''), { strict: true })).error.message).toContain('strict=false');
    expect((await render(page('strict=false'), { strict: true })).error).toBeUndefined();
  });

  test('keeps `update` from output that may depend on it', async () => {
    const page = (word) =>
      fence('nosuch > report', 'requires=nosuch') +
      fence('$ ls\nreport', '', 'console') +
      fence(`$ echo new\n${word}`, '', 'console');
    const project = createProject({ 'a.md': page('old') });
    expect([(await cli(project, ['update'])).exitCode, project.read('a.md')]).toEqual([1, page('new')]);
  });

  test('keeps its written output from `update`, and ends its fork', async () => {
    const text =
      fence('touch a', 'fork=x') +
      fence('$ nosuch\nold', 'requires=nosuch match fork=x', 'console') +
      fence('[ ! -e a ]');
    const project = createProject({ 'a.md': text });
    expect([(await cli(project, ['update', '--exit-codes'])).exitCode, project.read('a.md')]).toEqual([
      0,
      text,
    ]);
  });
});

test.each([
  [{ files: './data' }, 'cat a.txt'],
  [{ cwd: './data' }, 'cat a.txt'],
  [{ path: './data' }, 'tool'],
])('%j is looked for beside the page, unless the root has it', async (options, source) => {
  const data = (folder, word) => ({
    [`${folder}/a.txt`]: `${word}\n`,
    [`${folder}/tool`]: `#!/bin/sh\necho ${word}`,
  });
  const project = createProject(data('docs/data', 'beside'));
  const check = async () =>
    (await render(frontmatter(options) + fence(source), { project, path: 'docs/a.md' })).outputs;
  expect(await check()).toEqual(['beside\n']);
  project.write(data('data', 'root'));
  expect(await check()).toEqual(['root\n']);
});

test('`auto` warns of a prompt with no language, and its failures offer exec=false', async () => {
  const check = (text) => render(text, { auto: true });
  expect((await check('```\n$ false\n```\n')).warnings).toMatchObject([
    { line: 1, message: expect.stringContaining('console exec=false') },
  ]);
  expect((await check('```sh\nfalse\n```\n')).error.message).toContain('exec=false');
  expect((await check('```sh{1}\nfalse\n```\n')).warnings[0].message).toContain('space after `sh`');
  expect((await check(fence('false'))).error.message).not.toContain('exec=false');
  const cured = await check(
    '```sh exec=false\nfalse\n```\n\n```console exec=false\n$ false\n```\n\n```\nx\n```\n',
  );
  expect(cured).toMatchObject({ error: undefined, warnings: [] });
});
