import { cpSync, readdirSync, statSync, utimesSync } from 'node:fs';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { cli } from '../../helpers/astro.js';
import { REPOSITORY } from '../../helpers/packages.js';
import { createProject, fence } from '../../helpers/project.js';
import { render } from '../../helpers/remark.js';

const DEFAULT_FOLDER = 'node_modules/.cache/astro-bash-exec/results';
const entries = (project, folder = 'cache') =>
  readdirSync(project.path(folder)).map((name) => `${folder}/${name}`);

test.each([
  ['cut short', (text) => text.slice(0, text.length / 2)],
  ['empty', () => ''],
  ['null', () => 'null'],
  ['of the wrong shape', (text) => text.replace('"commands": [', '"commands": [7, ')],
  ['missing its blocks', (text) => JSON.stringify({ ...JSON.parse(text), blocks: [] })],
  ['in an unknown format', (text) => text.replace('"format": 1', '"format": 99')],
])('an entry that is %s is a miss, and is mended', async (_, damage) => {
  const project = createProject();
  const run = (options) => render(fence('echo a'), { project, cacheDir: 'cache', ...options });
  await run();
  const [entry] = entries(project);
  const text = project.read(entry);
  project.write({ [entry]: damage(text) });
  expect((await run({ cache: 'frozen' })).blocks[0].message).toContain('The cache is frozen');
  expect(await run()).toMatchObject({ cached: false, outputs: ['a\n'] });
  expect(project.read(entry)).toBe(text);
});

test('a kill in mid-write leaves no entry, and prune clears what it does leave', async () => {
  const hook = `import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
const write = fs.writeFileSync;
fs.writeFileSync = (path, text) => {
  if (!String(path).includes('/results/')) return write(path, text);
  write(path, text.slice(0, 40));
  process.kill(process.pid, 'SIGKILL');
};
syncBuiltinESMExports();`;
  const project = createProject({ 'a.md': fence('echo a'), 'hook.mjs': hook });
  const killed = await cli(project, ['check'], {
    env: { NODE_OPTIONS: `--import=${project.path('hook.mjs')}` },
  });
  expect([killed.signal, entries(project, DEFAULT_FOLDER)]).toEqual([
    'SIGKILL',
    [expect.stringMatching(/\.tmp$/)],
  ]);
  expect((await cli(project, ['check'])).stdout).toContain('1 ran, 0 cached, 0 failed');
  await cli(project, ['cache', 'prune']);
  expect(entries(project, DEFAULT_FOLDER)).toEqual([expect.stringMatching(/\.json$/)]);
});

test('a write that runs out of room is a warning, and leaves nothing half written', async () => {
  const project = createProject({ 'a.md': fence('seq 20000') });
  const command = [
    '-c',
    'ulimit -f 8; exec "$@"',
    'sh',
    process.execPath,
    `${REPOSITORY}/packages/cli/bin.js`,
    'check',
  ];
  const { stdout } = await execa('sh', command, { cwd: project.root });
  expect(stdout).toMatch(/Cannot write to the cache.*EFBIG.*1 ran, 0 cached, 0 failed/s);
  expect(entries(project, DEFAULT_FOLDER)).toEqual([]);
});

test('a folder that cannot be written is a warning', async () => {
  const project = createProject({ file: '' });
  expect(await render(fence('echo a'), { project, cacheDir: 'file/cache' })).toMatchObject({
    error: undefined,
    outputs: ['a\n'],
    warnings: [{ message: expect.stringMatching(/Cannot write to the cache.*set `cacheDir`/) }],
  });
});

test('three processes can fill one folder at once', async () => {
  const pages = Object.fromEntries(
    Array.from({ length: 12 }, (_, index) => [`p${index}.md`, fence(`seq ${index}000`)]),
  );
  const project = createProject(pages);
  const runs = await Promise.all([1, 2, 3].map(() => cli(project, ['check', '--cache', 'refresh'])));
  expect(runs.map(({ exitCode }) => exitCode)).toEqual([0, 0, 0]);
  expect(entries(project, DEFAULT_FOLDER)).toHaveLength(12);
  expect((await cli(project, ['check'])).stdout).toContain('0 ran, 12 cached');
});

test('the default folder keeps a few versions of a page, and drops what has long been unused', async () => {
  const project = createProject();
  await render(fence('echo deleted page'), { project, path: 'deleted.md' });
  const [abandoned] = entries(project, DEFAULT_FOLDER);
  project.write({ [`${DEFAULT_FOLDER}/notes.txt`]: 'not ours' });
  for (const file of entries(project, DEFAULT_FOLDER)) utimesSync(project.path(file), 1, 1);
  for (let version = 0; version < 8; version++) await render(fence(`echo ${version}`), { project });
  expect(entries(project, DEFAULT_FOLDER)).toHaveLength(5);
  expect([project.has(abandoned), project.has(`${DEFAULT_FOLDER}/notes.txt`)]).toEqual([false, true]);
  expect((await render(fence('echo 6'), { project })).cached).toBe(true);
});

test('a committed folder has no diff, and serves frozen from another path with no bash', async () => {
  const project = createProject({ 'in.txt': 'one\n', 'lib.sh': '' });
  const pages = [
    fence('cat "$PROJECT_ROOT/in.txt"; echo ~ "$PROJECT_ROOT"', 'inputs=in.txt'),
    fence('cd "$PROJECT_ROOT"; yes | head -1', 'cache=false'),
  ];
  const renderAll = (options) =>
    Promise.all(pages.map((page) => render(page, { project, cacheDir: 'cache', ...options })));
  const snapshot = () =>
    entries(project).map((file) => [project.read(file), statSync(project.path(file)).mtimeMs]);
  const first = await renderAll();
  const before = snapshot();
  await renderAll({ cache: 'refresh' });
  expect(snapshot()).toEqual(before);
  expect(before.join()).not.toMatch(/\/tmp|\/usr|abx-test/);

  const host = createProject({ 'in.txt': 'one\n', 'lib.sh': 'differs' });
  cpSync(project.path('cache'), host.path('cache'), { recursive: true });
  const frozen = { project: host, cache: 'frozen', shell: 'no-such-bash' };
  expect((await renderAll(frozen)).map(({ html, cached }) => [html, cached])).toEqual(
    first.map(({ html }) => [html, true]),
  );

  host.write({ 'in.txt': 'two\n' });
  expect((await renderAll(frozen))[0].blocks[0].message).toContain('its `inputs` have changed');
  const stricter = await render(pages[1].replace('cache=false', 'cache=false exit=1'), {
    cacheDir: 'cache',
    ...frozen,
  });
  expect(stricter.blocks[0].message).toContain('Expected exit 1');
});

// The fixture is what a user would have committed. It must never be made again: add a new one for a new format.
test('a folder in format 1 opens whole', async () => {
  const project = createProject();
  cpSync(`${REPOSITORY}/test/fixtures/cache-format-1`, project.root, { recursive: true });
  const { stdout, exitCode } = await cli(project, [
    'check',
    '--config',
    'options.mjs',
    '--cache',
    'frozen',
    '--reporter',
    'json',
  ]);
  const expected = JSON.parse(project.read('report.json')).pages.map((page) => ({ ...page, cached: true }));
  expect([exitCode, JSON.parse(stdout).pages]).toEqual([0, expected]);
});
