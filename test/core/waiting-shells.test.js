import { expect, onTestFinished, test } from 'vitest';
import { Runner, toReport } from '../../packages/core/dist/index.js';
import { readPage } from '../../packages/markdown/dist/index.js';
import { createProject, eventually, fence, frontmatter, isAlive } from '../helpers/project.js';

function editor(options = {}) {
  const project = createProject({ 'lib.sh': 'word=one' });
  const runner = new Runner(options, { root: project.root, mode: 'editing', listener: () => {} });
  onTestFinished(() => runner.close());
  const first = (more = '') => fence(`. "$PROJECT_ROOT/lib.sh"; ${more}\n${project.tally('$$')}`);
  const save = async (text, name = 'page.md') =>
    toReport(await runner.check(await readPage(project.path(name), text)));
  return { project, runner, first, save };
}

test('later edits and appended blocks go on from a clean parked shell', async () => {
  const { project, first, save } = editor();
  await save(first() + fence('echo a'));
  await save(first() + fence('touch left; word=spoiled; false'));
  const edited = await save(first() + fence('echo $$ $word; ls'));
  expect(edited.blocks[1].output).toBe(`${project.runs()[2]} one\n`);
  const appended = await save(first() + fence('echo $$ $word; ls') + fence('echo $$'));
  expect(appended.blocks[2].output).toBe(`${project.runs()[3]}\n`);
});

test.each([
  ['an earlier block', ({ first }) => first('word=two')],
  ['a file it uses', ({ project, first }) => project.write({ 'lib.sh': 'word=two' }) && first()],
  ['its options', ({ first }) => frontmatter({ setup: 'trap "word=two" DEBUG' }) + first()],
])('a change to %s starts from the top', async (_, change) => {
  const session = editor();
  await session.save(session.first() + fence('echo a'));
  await session.save(session.first() + fence('echo b'));
  await eventually(session.project.runs).toHaveLength(3);
  expect((await session.save(change(session) + fence('echo $word'))).blocks[1].output).toBe('two\n');
  expect(isAlive(session.project.runs()[2])).toBe(false);
});

test.each([{ resume: false }, { cache: false }, { cwd: '.' }, { serial: true }])(
  'with %j, nothing is parked',
  async (options) => {
    const { project, first, save } = editor(options);
    for (const word of ['a', 'b', 'c', 'd']) await save(first() + fence(`echo ${word}`));
    await save(fence('sleep 0.2'));
    expect(project.runs()).toHaveLength(4);
  },
);

test('a shell with a job running is not kept', async () => {
  const { project, first, save } = editor();
  for (const word of ['a', 'b']) await save(first('sleep 600 &') + fence(`echo ${word}`));
  await eventually(project.runs).toHaveLength(3);
  await eventually(() => project.runs().filter(isAlive)).toEqual([]);
});

test('at most three shells are parked, and none outlives the runner', async () => {
  const { project, runner, first, save } = editor();
  for (let page = 0; page < 5; page++) {
    for (const word of ['a', 'b']) await save(first() + fence(`echo ${word} ${page}`), `${page}.md`);
    await eventually(project.runs).toHaveLength(3 * (page + 1));
  }
  await eventually(() => project.runs().filter(isAlive)).toHaveLength(3);
  await runner.close();
  expect(project.runs().filter(isAlive)).toEqual([]);
});
