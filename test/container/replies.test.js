// The engine here is a script that answers as a container might, once a page has taken it over.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { readPayload } from '../../packages/container/dist/sending/payload.js';
import { setVariable, useEngine } from '../helpers/engine.js';
import { REPOSITORY } from '../helpers/packages.js';
import { createProject, fence, frontmatter } from '../helpers/project.js';
import { render } from '../helpers/remark.js';

const passed = (index, more) => ({
  type: 'run',
  index,
  duration: 1,
  run: { commands: [{ lines: 1, output: 'hi\n', exitCode: 0 }], exitCode: 0, ...more },
});
const done = (count) => ({ type: 'done', count, isIdle: false });
const PAGE = fence('echo hi') + fence('echo hi');

function answerWith(replies, afterwards = '') {
  const engine = useEngine(
    `[ $1 != image ] || echo "sha256:${'a'.repeat(64)} linux/amd64 {}"; [ $1 = run ] || exit 0`,
    `cat "\${0%/*}/replies"; ${afterwards}\ngrep -q '^{"type":"close"}'`,
  );
  const lines = [{ type: 'started' }, { type: 'loaded' }, { type: 'ready' }, ...replies];
  writeFileSync(join(engine.folder, 'replies'), lines.map((line) => `${JSON.stringify(line)}\n`).join(''));
  return engine;
}

test.each([
  ['text', ['hello']],
  ['an exit code that is not one', [passed(0, { exitCode: '0' })]],
  [
    'a count of lines that no block has',
    [passed(0, { commands: [{ lines: 2 ** 40, output: '', exitCode: 0 }] })],
  ],
  ['a result out of turn', [passed(1)]],
  ['more results than blocks', [passed(0), passed(1), passed(2)]],
  ['too few results', [passed(0), done(1)]],
  ['a count of results that it did not send', [done(2)]],
  ['a claim that it was cancelled', [passed(0, { stop: { rule: 'cancelled', message: '' } }), done(1)]],
  [
    'an event of another page',
    [{ type: 'event', event: { type: 'slow', name: '../x.md', line: 1, seconds: 1 } }],
  ],
  ['a warning in our name', [{ type: 'event', event: { type: 'warning', message: 'x' } }]],
])('a container that sends %s fails its page', async (_, replies) => {
  answerWith(replies);
  const { failures } = await render(PAGE, { container: 'any' });
  expect(failures).toMatchObject([{ message: expect.stringContaining('something that is not a result') }]);
});

test('a line without end is cut off, and the container is removed', async () => {
  const engine = answerWith([], `grep -q '"type":"finish"'; head -c 100000000 /dev/zero`);
  expect((await render(PAGE, { container: 'any' })).failures[0].message).toContain('sent back more than');
  expect(engine.calls('rm --force')).toHaveLength(1);
});

test('results are stored without what else they hold, and are shown when the engine has gone', async () => {
  const project = createProject();
  const options = { project, container: 'any', cacheDir: 'results' };
  answerWith([passed(0, { path: project.path('written') }), passed(1), done(2)]);
  expect((await render(PAGE, options)).outputs).toEqual(['hi\n', 'hi\n']);
  expect((await execa('grep', ['-r', 'written', project.root], { reject: false })).exitCode).toBe(1);

  const stopped = useEngine('', 'exit 1');
  expect(await render(PAGE, { ...options, cache: 'frozen' })).toMatchObject({ cached: true, warnings: [] });
  expect(stopped.calls()).toEqual([]);
  expect(await render(PAGE, options)).toMatchObject({
    outputs: ['hi\n', 'hi\n'],
    failures: [],
    warnings: [{ message: expect.stringMatching(/does not work.*may be out of date/) }],
  });
  expect((await render(PAGE, { ...options, strict: true })).failures).toHaveLength(1);
  // What ran in one place says nothing of another.
  for (const other of [{ container: { image: 'any', network: false } }, { container: false }])
    expect((await render(PAGE, { ...options, ...other, cache: 'frozen' })).failures).toHaveLength(1);
});

test('no variable goes on the command line, and the flags give no rights', async () => {
  const engine = answerWith([passed(0), passed(1), done(2)]);
  setVariable('API_TOKEN', 'hunter2hunter2');
  const site = { container: { image: 'site', network: false }, passEnv: 'API_TOKEN' };
  await render(frontmatter({ container: 'other' }) + PAGE, site);
  const [call] = engine.calls('run');
  expect(call).toContain('--network none');
  expect(call).not.toMatch(/hunter2|--privileged|--cap-add|--security-opt|--device|--volume| -v |--pid /);
  expect(call.match(/type=bind\S*/g) ?? []).toEqual(
    process.platform === 'linux'
      ? [`type=bind,source=${process.execPath},target=/var/.bash-exec/bin/js,readonly`]
      : [],
  );
});

test('the code that goes into a container has every file that it imports, and is small', () => {
  const payload = readPayload();
  const { files } = JSON.parse(payload);
  const imported = Object.entries(files).flatMap(([name, text]) =>
    [...text.matchAll(/(?:\bfrom |\bimport\()["'](\.[^"']+)/g)].map(([, path]) => join(name, '..', path)),
  );
  expect(imported).not.toEqual([]);
  expect(imported.filter((path) => !(path in files))).toEqual([]);
  expect(payload.length).toBeLessThan(1.5e6);
});

test('a site with no container loads none of this', async () => {
  const project = createProject({
    'a.md': fence('true'),
    'hook.mjs': `import { registerHooks } from 'node:module';
registerHooks({ load: (url, context, next) => {
  const loaded = next(url, context);
  console.error(...(String(loaded.source).match(/^var (?:Runner|Containers) =/gm) ?? []));
  return loaded;
} });`,
  });
  const { stderr } = await execa(
    process.execPath,
    ['--import', './hook.mjs', `${REPOSITORY}/packages/cli/bin.js`, 'check'],
    { cwd: project.root },
  );
  expect(stderr).toContain('Runner');
  expect(stderr).not.toContain('Containers');
});
