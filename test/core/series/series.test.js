import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { cli } from '../../helpers/astro.js';
import { createProject, eventually, fence, frontmatter } from '../../helpers/project.js';
import { render } from '../../helpers/remark.js';
import { createRunner } from '../../helpers/runner.js';

const after = (path, more) => frontmatter({ after: path, ...more });
const check = async (project, ...args) => {
  const { stdout, exitCode } = await cli(project, ['check', '--reporter', 'json', ...args]);
  return { exitCode, ...Object.fromEntries(JSON.parse(stdout).pages.map((page) => [page.path, page])) };
};

/** Named so that the last page comes first. */
function createSeries() {
  const project = createProject();
  return project.write({
    'c.md':
      frontmatter({ env: { A: 'a' }, teardown: project.tally('down') }) +
      fence(`${project.tally('1')}; mkdir app; cd app; v=1`) +
      fence('w=2', 'session=other') +
      fence('echo up; sleep 600', 'background ready=up'),
    'docs/b.md': after('../c.md') + fence(`${project.tally('2')}; echo text >f`),
    'a.md':
      after('docs/b.md') +
      fence(`${project.tally('3')}; echo $A $v $PWD $(cat f); kill -0 $BACKGROUND_PID`) +
      fence('echo $w', 'session=other'),
  });
}

test('a series runs and tears down once, is then cached, and runs again from a change', async () => {
  const project = createSeries();
  expect((await check(project))['a.md'].blocks).toMatchObject([
    { output: 'a 1 /home/user/app text\n' },
    { output: '2\n' },
  ]);
  expect(project.runs()).toEqual(['1', '2', '3', 'down']);
  project.write({ 'c.md': `${project.read('c.md')}Prose.\n` });
  expect(await check(project, '--cache', 'frozen')).toMatchObject({ exitCode: 0 });
  await cli(project, ['cache', 'prune']);
  await check(project);
  expect(project.runs()).toHaveLength(4);
  project.write({ 'docs/b.md': project.read('docs/b.md').replace('text', 'news') });
  expect(await check(project)).toMatchObject({
    'c.md': { cached: true },
    'a.md': { blocks: [{ output: expect.stringContaining('news') }, {}] },
  });
  expect(project.runs()).toHaveLength(8);
});

test('it stays in one shard, and a page that was not asked for runs only if it comes earlier', async () => {
  const project = createSeries().write({ 'z.md': fence('true') });
  expect(Object.keys(await check(project, '--shard', '2/2'))).toEqual(['exitCode', 'z.md']);
  await check(project, 'docs/b.md');
  expect(project.runs()).toEqual(['1', '2', 'down']);
});

test('two pages go on from the same one, each from its end', async () => {
  const branch = (name) => after('./a.md') + fence(`touch ${name}; ls`);
  const pages = await check(
    createProject({ 'a.md': fence('touch a'), 'b.md': branch('b'), 'c.md': branch('c') }),
  );
  expect([pages['b.md'].blocks[0].output, pages['c.md'].blocks[0].output]).toEqual(['a\nb\n', 'a\nc\n']);
});

test.each([[[]], [['c.md']]])(
  'a failure is reported once, at its own page, when asked for %j',
  async (paths) => {
    const project = createProject({
      'a.md': fence('false'),
      'b.md': after('./a.md'),
      'c.md': after('./b.md') + fence('true'),
    });
    const { stdout, exitCode } = await cli(project, ['check', ...paths]);
    expect([exitCode, stdout.match(/^error \S+/gm)]).toEqual([1, ['error a.md:1:1:']]);
    expect(stdout).toContain('c.md:2:1: This page did not run. It waits for a.md');
    expect((await render(project.read('c.md'), { project, path: 'c.md' })).error.message).toContain(
      'a.md:1:1',
    );
  },
);

test.each([
  [{ 'a.md': after('./none.md') }, 'not a Markdown page'],
  [{ 'a.md': after('./b.md'), 'b.md': after('./a.md') }, 'loop: a.md, after b.md, after a.md'],
  [{ 'a.md': after('./a.md') }, 'loop'],
  [{ 'a.md': after('./b.md', { tty: true }), 'b.md': '' }, 'keeps the `tty` of its first page'],
])('%j is an error at its line', async (files, message) => {
  const project = createProject(files);
  const { error } = await render(files['a.md'] + fence(project.tally()), { project, path: 'a.md' });
  expect([error.line, error.message, project.runs()]).toEqual([2, expect.stringContaining(message), []]);
});

test('editing a late page uses a waiting shell, and does not run the pages after it', async () => {
  const project = createProject();
  const middle = (word) => ({ 'b.md': after('./a.md') + fence(`echo $v ${word}`) });
  project.write({
    'a.md': fence(`${project.tally('a')}; v=1`),
    ...middle('one'),
    'c.md': after('./b.md') + fence(project.tally('c')),
  });
  const listPages = () => readdirSync(project.root).map(project.path);
  const { check } = createRunner(project, {}, { mode: 'editing', listPages });
  await check('b.md');
  project.write(middle('two'));
  await check('b.md');
  await eventually(project.runs).toEqual(['a', 'c', 'a', 'a']);
  project.write(middle('three'));
  expect((await check('b.md')).blocks[0].output).toBe('1 three\n');
  // Only the shell for the next edit has started over.
  await eventually(project.runs).toEqual(['a', 'c', 'a', 'a', 'a']);
});
