import { expect, test } from 'vitest';
import { createProject, eventually, fence } from '../../helpers/project.js';
import { render } from '../../helpers/remark.js';
import { createRunner } from '../../helpers/runner.js';

test.each([
  ['v=1', '', 'passed', 'down1'],
  ['v=1; false', '', 'failed', 'down1'],
  ['v=1; sleep 600', 'timeout=200ms', 'failed', 'down'],
  ['v=1; exit', '', 'passed', 'down'],
  ['v=1; false', 'fork', 'failed', 'down'],
])('it runs unseen after %j with %j', async (source, meta, status, tally) => {
  const project = createProject();
  const { blocks } = await render(fence(source, meta), {
    project,
    teardown: `echo noise; ${project.tally('down$v')}`,
  });
  expect([blocks[0].status, blocks[0].output, project.runs()]).toEqual([status, '', [tally]]);
});

test('and when the run is cancelled', async () => {
  const project = createProject();
  project.write({ 'a.md': fence(`${project.tally('up')}; sleep 600`) });
  const controller = new AbortController();
  const checking = createRunner(project, { teardown: project.tally('down') }).check(
    'a.md',
    controller.signal,
  );
  await eventually(project.runs).toEqual(['up']);
  controller.abort();
  await checking;
  expect(project.runs()).toEqual(['up', 'down']);
});

test.each([
  ['echo why; false', /`teardown` failed.*got exit 1\. Fix the `teardown` option.*\| why/s],
  ['sleep 600', /`teardown` failed.*Timed out after 1s\./],
])('%j fails the page, every time', async (teardown, message) => {
  const project = createProject();
  for (const _ of [1, 2])
    expect((await render(fence('true'), { project, teardown, timeout: 1 })).error.message).toMatch(message);
});
