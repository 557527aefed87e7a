import { mkdirSync, readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { createSite, outputsOf } from '../helpers/astro.js';
import { fence } from '../helpers/project.js';

// Once the page has started, this holds the build's own thread until the page has gone two blocks further.
const HOG = `{ name: 'hog', hooks: { 'astro:build:start': () => {
  const { existsSync, writeFileSync } = process.getBuiltinModule('node:fs');
  const timer = setInterval(() => {
    if (!existsSync('../started')) return;
    clearInterval(timer);
    writeFileSync('../held', '');
    for (const end = Date.now() + 30000; !existsSync('../finished') && Date.now() < end; );
    console.log('finished meanwhile:', existsSync('../finished'));
  }, 10);
} } }`;

test('a page goes on while the build is busy', async () => {
  const site = createSite({}, { integrations: `bashExec(), ${HOG}` });
  site.write({
    'src/pages/a.md':
      fence(`cd ${site.outside}; touch started; until [ -e held ]; do sleep 0.02; done`) +
      fence('true') +
      fence('touch finished'),
  });
  expect(await site.build()).toMatchObject({ exitCode: 0, all: expect.stringContaining('meanwhile: true') });
});

test('options that are no plain JSON and late variables reach it, and it leaves no temporary file', async () => {
  const options = `{ root: new URL('.', import.meta.url), passEnv: ['LATE'], replace: [{ pattern: /o+/g, with: '0' }] }`;
  const late = `{ name: 'late', hooks: { 'astro:build:start': () => void (process.env.LATE = 'soon') } }`;
  const site = createSite(
    { 'src/pages/a.md': fence('echo $LATE') + fence('read -p "Name: " n', 'answer="Name: => Al"') },
    { integrations: `bashExec(${options}), ${late}` },
  );
  const TMPDIR = `${site.outside}/temporary`;
  mkdirSync(TMPDIR);
  const { exitCode, all } = await site.build({ TMPDIR });
  expect(exitCode, all).toBe(0);
  expect(readdirSync(TMPDIR).filter((name) => name.startsWith('bash-exec'))).toEqual([]);
  expect(outputsOf(site.html('a'))).toEqual(['s0n', 'Name: Al']);
});
