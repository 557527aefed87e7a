import { rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { calloutsOf } from '../helpers/astro.js';
import { createProject, fence } from '../helpers/project.js';
import { render } from '../helpers/remark.js';

test('without a required program a page shows stored results or says "not run", and strict fails', async () => {
  const project = createProject({ 'bin/tool': '#!/bin/sh\necho real\n' });
  const check = (source, more) =>
    render(fence(source), { project, path: 'a.md', requires: ['sh', 'node_modules/.bin/tool'], ...more });
  project.write({ 'node_modules/.bin/tool': project.read('bin/tool') });
  expect(await check('tool')).toMatchObject({ outputs: ['real\n'], warnings: [] });
  rmSync(project.path('node_modules/.bin/tool'));
  expect(await check('tool')).toMatchObject({
    outputs: ['real\n'],
    error: undefined,
    warnings: [{ message: expect.stringContaining('stored results') }],
  });
  for (const cache of [true, 'frozen']) {
    const unrun = await check(project.tally(), { cache });
    expect([calloutsOf(unrun.html), unrun.warnings.length, project.runs()]).toEqual([['not run'], 1, []]);
  }
  expect((await check('tool', { strict: true })).error.message).toContain('With `strict`, that fails');
});
