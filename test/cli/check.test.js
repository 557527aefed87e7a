import { closeSync, openSync, readdirSync, readSync, statSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { openTerminal } from '../../packages/shell/dist/io/terminal.js';
import { astroConfig, cli, createSite } from '../helpers/astro.js';
import { createProject, eventually, fence, frontmatter, isAlive } from '../helpers/project.js';

const json = async (project, ...args) =>
  JSON.parse((await cli(project, ['check', '--reporter', 'json', ...args])).stdout).pages;
const paths = async (...args) => (await json(...args)).map(({ path }) => path);

test('with no Astro, it checks the pages under the working directory', async () => {
  const project = createProject({
    'README.md': fence('echo hi'),
    'docs/bad.md': `Text.\n\n${fence('false\nls nowhere')}`,
    'docs/prose.md': 'No blocks.',
    'node_modules/pkg/README.md': fence('false'),
  });
  const { exitCode, stdout } = await cli(project, ['check']);
  expect(exitCode).toBe(1);
  expect(stdout).toMatch(/✓ README.md/);
  expect(stdout).toMatch(
    /warning docs\/bad.md:4:1: `false` failed.*error docs\/bad.md:3:1: Expected exit 0/s,
  );
  expect(stdout).toMatch(
    /Slowest blocks: .*README.md:1.*\n2 pages, 2 blocks: 2 ran, 0 cached, 1 failed, 1 warning in /,
  );
  expect(await paths(project, 'docs/*.md', 'docs')).toEqual(['docs/bad.md']);
  expect(await cli(project, ['check', 'README.md'])).toMatchObject({
    exitCode: 0,
    stdout: expect.stringContaining('1 cached'),
  });
});

test.each([
  [[], 'No command was given'],
  [['chekc'], "'chekc' is not a command"],
  [['cache'], 'clear or prune'],
  [['check', '--fast'], "Unknown option '--fast'"],
  [['check', '--reporter', 'xml'], 'Use pretty, json, junit, github'],
  [['check', '--shard', '3/2'], 'such as 2/4'],
  [['check', '--concurrency', '0'], 'above 0'],
  [['check', '--cache', 'no'], 'Use true, false, refresh or frozen'],
  [['check', '--config', 'missing.mjs'], 'does not exist'],
  [['check', '--config', 'bad.mjs'], 'Did you mean `strict`?'],
  [['check', 'missing.md'], 'No page found'],
  [['check'], 'No page found'],
])('%j is wrong use', async (args, message) => {
  const project = createProject({ 'bad.mjs': 'export default { strcit: true }' });
  expect(await cli(project, args)).toMatchObject({
    exitCode: 2,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
});

test('a temporary folder that cannot be used fails the page with the cure', async () => {
  const project = createProject({ 'a.md': fence('true') });
  expect(await cli(project, ['check'], { env: { TMPDIR: project.path('missing') } })).toMatchObject({
    exitCode: 1,
    stdout: expect.stringMatching(/a\.md:1:1: Cannot make a scratch folder in .*missing \(ENOENT\).*TMPDIR/),
  });
});

test('the helper process starts ahead only for an empty cache, and leaves nothing if no page runs', async () => {
  const project = createProject({
    'a.md': fence('true'),
    'b.md': frontmatter({ requires: ['no-such-tool'] }) + fence('true'),
  });
  const { root: TMPDIR } = createProject();
  const before = readdirSync(TMPDIR);
  const usesFolder = async (...args) => {
    const { mtimeMs } = statSync(TMPDIR);
    await cli(project, ['check', ...args], { env: { TMPDIR } });
    await eventually(() => readdirSync(TMPDIR)).toEqual(before);
    return statSync(TMPDIR).mtimeMs !== mtimeMs;
  };
  expect(await usesFolder('a.md', '--cache', 'frozen')).toBe(false);
  expect(await usesFolder('b.md')).toBe(true);
  expect(await usesFolder('a.md')).toBe(true);
  expect(await usesFolder('a.md')).toBe(false);
});

test('--help and --version', async () => {
  const project = createProject();
  expect(await cli(project, ['--help'])).toMatchObject({
    exitCode: 0,
    stdout: expect.stringContaining('--shard <i/n>'),
  });
  expect((await cli(project, ['--version'])).stdout).toMatch(/^\d+\.\d+\.\d+$/);
});

test('--list runs nothing, --strict tightens, and --verbose says why and what', async () => {
  const project = createProject({ 'in.txt': '1' });
  project.write({
    'a.md': fence(`${project.tally()}\nfalse\necho $MY_TOKEN done`, 'inputs=in.txt'),
    'o.mjs': "export default { passEnv: 'MY_TOKEN' }",
  });
  expect(await cli(project, ['check', '--list'])).toMatchObject({
    exitCode: 0,
    stdout: expect.stringContaining('a.md:1:1  echo ran'),
  });
  expect(project.runs()).toEqual([]);
  expect((await cli(project, ['check', '--strict'])).exitCode).toBe(1);

  const verbose = () =>
    cli(project, ['check', '--verbose', '--config', 'o.mjs'], { env: { MY_TOKEN: 'hunter2' } });
  expect((await verbose()).stdout).toContain('a.md:1 | *** done');
  project.write({ 'in.txt': '2' });
  expect((await verbose()).stdout).toContain('a.md runs because inputs changed');
});

test('it finds the blocks that MDX has, and no others', async () => {
  const project = createProject({
    'a.mdx':
      `+++\n[exec.env]\nA = "toml"\n+++\n\n# Title {#id}\n\n<Tabs>\n    <Tab>\n${fence('echo $A').replace(/^(?=.)/gm, '        ')}    </Tab>\n</Tabs>\n\n` +
      `{/*\n${fence('echo commented out')}*/}\n\n:::note{.wide}\n${fence('echo aside')}:::\n`,
    'b.mdx': `<Open>\n\n${fence('true')}`,
  });
  const [a, b] = await json(project);
  expect(a.blocks).toMatchObject([{ line: 10, output: 'toml\n' }, { output: 'aside\n' }]);
  expect(b).toMatchObject({ blocks: [], message: expect.stringContaining('not valid MDX') });
  expect((await cli(project, ['check', 'b.mdx'])).exitCode).toBe(1);
});

test("it reads a TypeScript Astro config, from a folder below, and keeps the config's noise off stdout", async () => {
  const config = astroConfig({
    integrations: '[false, bashExec({ env: { A: word } })]',
    rest: "srcDir: 'docs'",
  });
  const site = createSite({
    'word.ts': "export enum Word { It = 'configured' }",
    'docs/pages/a.md': fence('echo $A'),
    'README.md': fence('false'),
  });
  site.write({
    'astro.config.mjs': `import { Word } from './word';\nconst word = Word.It;\nconsole.log('noise');\n${config}`,
  });
  const { stdout } = await cli(site, ['check', '--reporter', 'json'], { cwd: site.path('docs') });
  expect(JSON.parse(stdout).pages).toMatchObject([
    { path: 'docs/pages/a.md', blocks: [{ output: 'configured\n' }] },
  ]);
});

test.each([
  ['UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
  ['UTF-16', (text) => Buffer.from(text, 'utf16le').swap16()],
  ['Windows-1252', (text) => Buffer.from(text, 'latin1')],
])('a page in %s fails with the name of its encoding', async (name, encode) => {
  const project = createProject({ 'a.md': encode(fence('echo café')) });
  expect(await cli(project, ['check'])).toMatchObject({ exitCode: 1, stdout: expect.stringContaining(name) });
});

describe('output stays text', () => {
  const hostile = String.raw`printf '::error::x\n  ::stop-commands::y\n\r::warning::z\n##[error]w\n]]><a b="c">&\1\xef\xbf\xbf\n'; false`;
  const files = { '::a,b.md': fence(hostile, 'expect="%0A\\n::error::m"') + fence('true') };

  test.each(['pretty', 'github', 'json', 'junit'])(
    'no line of the %s report is a command that a page wrote',
    async (reporter) => {
      const { all } = await cli(createProject(files), ['check', '--verbose', '--reporter', reporter], {
        all: true,
        env: { GITHUB_ACTIONS: 'true' },
      });
      const commands = all.split(/[\r\n]/).filter((line) => /^\s*::|##\[/.test(line));
      const ours = ['pretty', 'github'].includes(reporter)
        ? [expect.stringMatching(/^::error file=[^:,]*a%2Cb.md,line=1,col=1,title=bash exec::Expected/)]
        : [];
      expect(commands).toEqual(ours);
      expect(all).toContain('stop-commands');
    },
  );

  test('JUnit is escaped XML', async () => {
    const { stdout } = await cli(createProject(files), ['check', '--reporter', 'junit']);
    expect(stdout).toMatch(
      /^<\?xml.*<testsuites name="astro-bash-exec" tests="2" failures="1" errors="0" skipped="1"/s,
    );
    expect(stdout).toContain(']]&gt;&lt;a b=&quot;c&quot;&gt;&amp;\ufffd&#10;</system-out>');
  });
});

test('a terminal gets colours and a progress line, unless NO_COLOR says not to colour', async () => {
  const onTerminal = async (env) => {
    const { master, slave, pty } = openTerminal(80);
    const stdout = openSync(pty, 'w');
    await cli(createProject({ 'a.md': fence('true') }), ['check'], {
      stdout,
      env: { TERM: 'xterm', ...env },
    });
    const buffer = Buffer.alloc(4096);
    const text = buffer.toString('utf8', 0, readSync(master, buffer));
    for (const fd of [stdout, slave, master]) closeSync(fd);
    return text;
  };
  expect(await onTerminal({ NO_COLOR: '' })).toMatch(/\r\x1b\[K1 page to go, running a.md.*\x1b\[32m✓/s);
  expect(await onTerminal({ NO_COLOR: '1' })).not.toMatch(/\x1b\[\d+m/);
  expect(
    (await cli(createProject({ 'a.md': fence('true') }), ['check'], { env: { NO_COLOR: '' } })).stdout,
  ).not.toMatch(/[\x1b\r]/);
});

test('a slow block says so, and Ctrl-C cleans up and prints the totals so far', async () => {
  const project = createProject({ 'a.md': fence('true') });
  project.write({
    'b.md': fence(`sleep 600 & ${project.tally('$!')}; wait`),
    'c.md': fence(project.tally('never')),
  });
  const running = cli(project, ['check', '--concurrency', '1']);
  let printed = '';
  running.stdout.on('data', (chunk) => {
    printed += chunk;
  });
  await eventually(() => printed).toContain('b.md:1 is still running after 3s');
  running.kill('SIGINT');
  const { exitCode, stdout } = await running;
  expect([exitCode, project.runs().map(isAlive)]).toEqual([130, [false]]);
  expect(stdout).toMatch(/Interrupted, with 2 pages not finished.\n1 page, 1 block: 1 ran/);
  expect(await json(project, 'a.md')).toMatchObject([{ cached: true }]);
});

test('cache prune and clear remove our entries and nothing else', async () => {
  const theirs = ['0'.repeat(32), 'keep'].map((name) => `${name}.json`);
  const project = createProject({
    'o.mjs': "export default { cacheDir: 'results' }",
    'a.md': fence('echo a'),
    'b.md': fence('echo b'),
    ...Object.fromEntries(theirs.map((name) => [`results/${name}`, '{}'])),
  });
  const run = (...args) => cli(project, [...args, '--config', 'o.mjs']);
  await run('check');
  project.write({ 'b.md': fence('echo b', 'exit=oops') });
  expect(await run('cache', 'prune')).toMatchObject({ exitCode: 1, stderr: expect.stringContaining('b.md') });
  project.write({ 'b.md': 'No blocks now.' });
  expect((await run('cache', 'prune')).stdout).toBe('Removed 1 cached result from results.');
  expect((await run('check')).stdout).toContain('0 ran, 1 cached');
  await run('cache', 'clear');
  expect(readdirSync(project.path('results')).sort()).toEqual(theirs);
});
