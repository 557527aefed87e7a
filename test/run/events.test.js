import { expect, test, vi } from 'vitest';
import { createProject, fence } from '../helpers/project.js';
import { createRunner } from '../helpers/runner.js';

async function eventsOf(page, options, wantsOutput) {
  const events = [];
  const listener = Object.assign((event) => events.push(event), { wantsOutput });
  await createRunner(createProject({ 'a.md': page }), options, { listener }).check('a.md');
  return events
    .filter(({ type }) => !['start', 'slow'].includes(type))
    .map(({ type, name, line, text }) => `${name}:${line} ${text ?? type}`);
}

test('a listener that asks hears each part of a page start, and its masked output', async () => {
  vi.stubEnv('MY_TOKEN', 'hunter2');
  const page = fence('echo $MY_TOKEN ~') + fence('false');
  const options = { setup: 'echo up', teardown: 'echo down', passEnv: 'MY_TOKEN' };
  const [asked, unasked] = [await eventsOf(page, options, true), await eventsOf(page, options, false)];
  vi.unstubAllEnvs();
  expect(asked).toEqual([
    'a.md:1 block',
    'a.md:1 setup',
    'a.md:1 up\n',
    'a.md:1 block',
    'a.md:1 *** /home/user\n',
    'a.md:1 block-end',
    'a.md:5 block',
    'a.md:5 block-end',
    'a.md:5 teardown',
    'a.md:5 down\n',
  ]);
  expect(unasked).toEqual([]);
});
