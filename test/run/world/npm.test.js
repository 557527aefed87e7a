import { chmodSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { execaSync } from 'execa';
import { afterEach, expect, test, vi } from 'vitest';
import { onPath } from '../../helpers/freshness.js';
import { createProject, fence, frontmatter } from '../../helpers/project.js';
import { render } from '../../helpers/remark.js';

afterEach(() => vi.unstubAllEnvs());

const env = { npm_config_offline: 'true' };
const says = (word) => `#!/bin/sh\necho ${word} "$@"\n`;

test("npx runs the project's programs, then the machine's, and a version is still asked for", async () => {
  const project = createProject({
    '../package.json': '{ "workspaces": ["project"] }',
    '../node_modules/.bin/abx-shared': says('workspace'),
    '../global/lib/node_modules/x': '',
    '../global/bin/abx-global': says('global'),
    '../global/bin/abx-own': says('published'),
    'package.json': '{ "name": "@abx/own-package", "bin": { "abx-own": "cli.js" } }',
    'cli.js': 'console.log("own", ...process.argv.slice(2))',
    'node_modules/.bin/abx-tool': says('installed'),
  });
  onPath('global/bin')(project);
  const commands = [
    'npx abx-tool -a',
    'npm exec abx-shared -- -b',
    'npx -y abx-own c',
    'npx @abx/own-package d',
    'npx abx-global e',
  ];
  const { outputs } = await render(fence(commands.join('\n')) + fence('npx abx-tool@2', 'exit=1'), {
    project,
    env,
  });
  expect(outputs[0]).toBe('installed -a\nworkspace -b\nown c\nown d\nglobal e\n');
  expect(outputs[1]).toContain('ENOTCACHED');
});

test("npx picks a package's program as npm does, whatever its flags", async () => {
  const project = createProject({
    'package.json': '{ "name": "@abx/shop", "bin": { "shop": "shop.js", "shop-admin": "admin" } }',
    'shop.js': 'console.log("shop", ...process.argv.slice(2), process.env.NODE_OPTIONS ?? "")',
    admin: `${says('admin')}exit 3`,
    'node_modules/@abx/kit/package.json': '{ "name": "@abx/kit", "bin": { "a": "a", "b": "a" } }',
    'node_modules/@abx/kit/a': says('kit'),
  });
  chmodSync(project.path('admin'), 0o644);
  const commands = [
    `npx @abx/shop "it's" --help`,
    'npx -p @abx/shop -p @abx/kit -c "shop-admin; b"',
    'npx --loglevel error -p @abx/shop shop-admin || echo $?',
    'NODE_OPTIONS=--no-warnings npm --loglevel error x @abx/shop',
    'shop-admin bare; echo ${PATH##*:}',
  ];
  const { outputs } = await render(fence(commands.join('\n')), { project, env, requires: 'shop' });
  expect(outputs).toEqual([
    "shop it's --help \nadmin\nkit\nadmin\n3\nshop --no-warnings\nadmin bare\n/opt/bin\n",
  ]);
});

test('npm install -g is for the page alone, whose copy then comes first', async () => {
  const project = createProject({
    'package.json': '{ "name": "abx-tool", "bin": "cli" }',
    cli: says('project'),
  });
  const page =
    fence('{ "name": "abx-tool", "version": "1.0.0", "bin": "cli" }', 'save=p/package.json', 'json') +
    fence(says('page'), 'save=p/cli') +
    fence('npm install -g ./p >/dev/null\nabx-tool\nnpx abx-tool\ncommand -v abx-tool\nls -A');
  const { outputs } = await render(page, { project, env, cacheDir: '../results' });
  expect(outputs[2]).toBe('page\npage\n/usr/local/bin/abx-tool\n.npm\np\n');
  expect((await render(fence('command -v abx-tool', 'exit=1'))).error).toBeUndefined();
  expect(readdirSync(project.path('node_modules'))).toEqual(['.cache']);
});

test.each([
  ['node_modules/.bin', []],
  ['tools', ['tools']],
])("an npx in %s runs the project's program too", async (folder, path) => {
  const project = createProject({ 'package.json': '{ "name": "abx-own", "bin": "cli" }', cli: says('own') });
  mkdirSync(project.path(folder), { recursive: true });
  symlinkSync(execaSync('sh', ['-c', 'command -v npx']).stdout, project.path(`${folder}/npx`));
  const { outputs } = await render(frontmatter({ path }) + fence('npx abx-own a'), { project, env });
  expect(outputs).toEqual(['own a\n']);
});

test.each([
  ['node_modules/.bin', 'true | abx-own', {}, 1],
  ['node_modules/.bin', 'npx abx-own', {}, 0],
  ['node_modules/.bin', 'abx-own', { path: 'node_modules/.bin' }, 0],
  ['../global', 'abx-own', {}, 1],
  ['../elsewhere', 'abx-own', {}, 0],
])(
  "with a namesake of the project's bin in %s, `%s` and %j give %i warnings",
  async (folder, command, more, count) => {
    const project = createProject({
      'package.json': '{ "name": "abx-own", "bin": "cli" }',
      cli: says('own'),
      [`${folder}/abx-own`]: says('other'),
    });
    onPath('global')(project);
    const { outputs, warnings } = await render(frontmatter(more) + fence(command), { project, env });
    expect(warnings.map(({ message }) => message)).toEqual(
      Array(count).fill(expect.stringContaining('Write `npx abx-own`')),
    );
    if (count > 0) expect(outputs).toEqual(['other\n']);
  },
);
