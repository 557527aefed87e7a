import { mkdirSync } from 'node:fs';
import { afterEach, expect, test, vi } from 'vitest';
import { edit, runsAgain } from '../../helpers/freshness.js';
import { createProject, fence, frontmatter } from '../../helpers/project.js';
import { render } from '../../helpers/remark.js';

afterEach(() => vi.restoreAllMocks());

const naming = (word) => (project) => fence(`: ${word.replace('OUT', project.outside)}`);

test.each([
  ['OUT/{x,y}.txt', 'y.txt'],
  ['OUT/{a,b/{c,d}}/x', 'b/d/x'],
  ['OUT/x{1..3}', 'x2'],
  ['OUT/[xy].txt', 'y.txt'],
  ['-IOUT/include', 'include/v.h'],
  ['file://OUT/a%20b', 'a b'],
  ['"OUT/project data/x"', 'project data/x'],
])('a page that names %s follows %s', async (word, file) => {
  const [files, change] = [{ [`../${file}`]: '' }, edit({ [`../${file}`]: 'new' })];
  expect(await runsAgain({ files, page: naming(word), change })).toBe(true);
});

test("a folder whose name starts with the project's is not the project", async () => {
  const scenario = { files: { '../project-data/x': '' }, page: naming('OUT/project-data/x') };
  expect(await runsAgain({ ...scenario, change: edit({ a: '' }) })).toBe(false);
  expect(await runsAgain({ ...scenario, change: edit({ '../project-data/x': 'new' }) })).toBe(true);
});

test('a page follows another folder of the repository that it names by its whole path', async () => {
  const files = { '../cli/a': '', '../.gitignore': 'runs.log' };
  const prepare = (project) => project.git('init', '-q', '..');
  const change = edit({ '../cli/a': 'new' });
  expect(await runsAgain({ files, prepare, page: naming('OUT/cli'), change })).toBe(true);
});

const COPIES = frontmatter({ files: 'kit' }) + fence(':');
const folder = (path) => (project) => void mkdirSync(project.path(path));

test.each([
  ['an empty folder among its files', COPIES, folder('kit/sub/out')],
  ['a backup among its files', COPIES, edit({ 'kit/a~': '' })],
  ['an empty folder in the project', frontmatter({ cwd: '.' }) + fence(':'), folder('out')],
  ['an empty folder in one that it names', naming('OUT/data'), folder('../data/out')],
])('a page sees %s', async (_, page, change) => {
  expect(await runsAgain({ files: { 'kit/sub/a': '', '../data/a': '' }, page, change })).toBe(true);
});

test.each(['inputs', 'files'])('a page runs if its %s cannot be listed in time', async (option) => {
  const project = createProject({ 'kit/a': '' });
  const run = (cache) => render(frontmatter({ [option]: 'kit' }) + fence(':'), { project, cache });
  await run();
  vi.spyOn(AbortSignal, 'timeout').mockImplementation(() => AbortSignal.abort());
  for (const result of [await run(), await run()])
    expect(result).toMatchObject({ cached: false, error: undefined });
  expect((await run('frozen')).cached).not.toBe(option === 'inputs');
});
