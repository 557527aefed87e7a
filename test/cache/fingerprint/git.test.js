import { cpSync, utimesSync } from 'node:fs';
import { expect, test } from 'vitest';
import { runsAgain } from '../../helpers/freshness.js';
import { createProject, fence } from '../../helpers/project.js';
import { render } from '../../helpers/remark.js';

const git =
  (...commands) =>
  (project) => {
    for (const command of commands) project.git(...command.split(' '));
  };
const START = git('init -q', 'add a', 'commit -qm One', 'remote add origin ../one');
const STATUS = fence('git -C "$PROJECT_ROOT" status --short a');

test.each(['add b', 'remote set-url origin ../two', 'branch other'])(
  'a page that runs git in the project runs again after git %s',
  async (command) => {
    const files = { a: '', b: '' };
    expect(await runsAgain({ files, prepare: START, page: STATUS, change: git(command) })).toBe(true);
  },
);

test('an index that is only refreshed is no change, be it by the page itself', async () => {
  const touch = (time) => (project) => utimesSync(project.path('a'), time, time);
  const prepare = (project) => [START(project), touch(1)(project)];
  const change = (project) => [touch(2)(project), git('status')(project)];
  expect(await runsAgain({ files: { a: '' }, prepare, page: STATUS, change })).toBe(false);
});

test.each([
  ['../other', 'git -C OUTSIDE/other/sub log'],
  ['vendor', 'git -C "$PROJECT_ROOT/vendor" log'],
])('a commit in %s runs %s again', async (folder, source) => {
  const commit = git(`-C ${folder} commit -q --allow-empty -m One`);
  const scenario = {
    files: { [`${folder}/sub/a`]: '' },
    prepare: (project) => [git('init -q', `init -q ${folder}`)(project), commit(project)],
    page: (project) => fence(source.replace('OUTSIDE', project.outside)),
  };
  expect(await runsAgain({ ...scenario, change: commit })).toBe(true);
});

test('a fresh clone with a restored cache hits, unless the page shows a setting that differs', async () => {
  const [project, clone] = [createProject({ a: '' }), createProject()];
  START(project);
  const pages = [STATUS, fence('git -C "$PROJECT_ROOT" remote -v')];
  for (const page of pages) await render(page, { project });
  git(`clone -q ${project.root} .`, 'config http.extraheader token')(clone);
  cpSync(project.path('node_modules'), clone.path('node_modules'), { recursive: true });
  const cached = [];
  for (const page of pages) cached.push((await render(page, { project: clone })).cached);
  expect(cached).toEqual([true, false]);
});
