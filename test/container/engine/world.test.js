// What a page finds in its container, and what it does not.
import {
  chmodSync,
  cpSync,
  existsSync,
  mkdirSync,
  realpathSync,
  symlinkSync,
  truncateSync,
  utimesSync,
} from 'node:fs';
import { createServer } from 'node:net';
import { resolve } from 'node:path';
import { execa } from 'execa';
import { expect, onTestFinished, test } from 'vitest';
import { IMAGE, imageWith, setVariable } from '../../helpers/engine.js';
import { createProject, fence, frontmatter } from '../../helpers/project.js';
import { render } from '../../helpers/remark.js';
import { createRunner } from '../../helpers/runner.js';

const container = IMAGE;

async function listen(...address) {
  const server = createServer((socket) => socket.end('reached'));
  await new Promise((resolve) => server.listen(...address, resolve));
  onTestFinished(() => server.close());
  return server;
}

test('a page installs a package with sudo and writes to /etc, and the next page starts afresh', async () => {
  const name = `abx-${crypto.randomUUID()}`;
  const install = `mkdir -p pkg/DEBIAN pkg/usr/bin
printf 'Package: greet\\nVersion: 1\\nArchitecture: all\\nMaintainer: none\\nDescription: none\\n' >pkg/DEBIAN/control
printf '#!/bin/sh\\necho hello' >pkg/usr/bin/greet; chmod +x pkg/usr/bin/greet
dpkg-deb --build pkg greet.deb && sudo apt-get install -y ./greet.deb`;
  const page = fence(install) + fence(`greet; echo on | sudo tee /etc/${name}`);
  expect((await render(page, { container, strict: true })).outputs[1]).toBe('hello\non\n');
  expect(existsSync(`/etc/${name}`)).toBe(false);
  expect((await render(fence(`type greet || ls /etc/${name}`, 'exit=2'), { container })).failures).toEqual(
    [],
  );
});

test("the stand-in for sudo takes sudo's options", async () => {
  const cases = {
    'sudo -E -H -n -- id -un': 'root\n',
    'sudo -u nobody id -un; sudo -Hunobody id -un; sudo --user=nobody id -un': 'nobody\nnobody\nnobody\n',
    'sudo A="b c" printenv A': 'b c\n',
    'sudo -v && sudo -k && echo fine': 'fine\n',
    "sudo -i echo 'a  b'; echo 'id -u' | sudo -s": 'a  b\n0\n',
    'sudo sh -c "exit 3" || echo $?': '3\n',
    'sudo cd / || echo $?': 'sudo: cd: command not found\n1\n',
  };
  const { outputs } = await render(
    Object.keys(cases)
      .map((source) => fence(source))
      .join(''),
    { container },
  );
  expect(outputs).toEqual(Object.values(cases));
});

test("an image's user, variables and own sudo are kept, and its entry point is not", async () => {
  const image =
    await imageWith(`RUN mv /usr/bin/sudo.real /usr/bin/sudo && useradd -m author && echo 'author ALL=NOPASSWD: ALL' >/etc/sudoers.d/author && echo 'echo noise' >/etc/noise
ENV PATH=/opt/tool/bin:$PATH JAVA_HOME="a=b c" CHANGED=image GPG_KEY=0123456789abcdef TZ=Etc/GMT-1 PAGER=less NODE_OPTIONS=--nonsense
USER author
WORKDIR /missing
ENTRYPOINT ["false"]`);
  setVariable('JAVA_HOME', '/of/this/machine');
  const project = createProject({ 'a.txt': 'a\n' });
  const source = `id -un; sudo id -un; echo "$JAVA_HOME $CHANGED $GPG_KEY $TZ $PAGER $NODE_OPTIONS"
[[ $PATH == *:/opt/tool/bin:* ]] && echo b >>"$PROJECT_ROOT/a.txt" && cat "$PROJECT_ROOT/a.txt"`;
  expect(
    (await render(fence(source), { project, container: image, env: { CHANGED: 'page' } })).outputs,
  ).toEqual(['author\nroot\na=b c page 0123456789abcdef Etc/GMT-1 cat --nonsense\na\nb\n']);
});

test('it gets `env` and `passEnv`, masked as outside, and nothing else of this machine', async () => {
  const project = createProject({ '.env': 'found-in-project', '../home/.netrc': 'found-in-home' });
  const variables = {
    API_TOKEN: 'passed-secret',
    COPIED_TOKEN: 'copied-secret',
    GUESSED_TOKEN: 'guess',
    OTHER: 'found-in-variable',
    https_proxy: 'http://user:found-in-proxy@127.0.0.1:9',
  };
  for (const [name, value] of Object.entries(variables)) setVariable(name, value);
  const { port } = (await listen(0, '127.0.0.1')).address();
  const page =
    frontmatter({ env: { GUESSED_TOKEN: 'guess' } }) +
    fence('echo $API_TOKEN $COPIED_TOKEN $GUESSED_TOKEN; echo $API_TOKEN | rev') +
    fence(
      `grep -rIls 'found-i[n]' /var/tmp /var/.bash-exec /root /home /tmp /run; grep -as 'found-i[n]' /proc/*/environ; ls ${project.outside}/home`,
      'exit=2',
    ) +
    fence(`echo >/dev/tcp/127.0.0.1/${port}`, 'exit=1') +
    fence(
      'find /run /var/run -type s; command -v node; ls -A /tmp; mount -t tmpfs none /mnt 2>/dev/null',
      'exit=32',
    ) +
    fence('[ -n "$OTHER" ]');
  const { outputs, failures } = await render(page, {
    project,
    container,
    passEnv: 'API_TOKEN',
    env: { COPIED_TOKEN: 'copied-secret' },
  });
  expect(outputs).toEqual([
    '*** *** guess\nterces-dessap\n',
    expect.stringMatching(/^ls: .*No such file or directory\n$/),
    expect.stringContaining('Connection refused'),
    '',
    '',
  ]);
  expect(failures[0].message).toContain('$OTHER is set for the build but not for the page');
});

test('a page that reaches into the project gets a copy, in which links are only links', async () => {
  const large = 'x'.repeat(3_000_001);
  const project = createProject(
    {
      '.env': 'ignored\n',
      'kit/a.txt': 'mine\n',
      'bin/tool': '#!/bin/sh\necho tool',
      empty: '',
      large,
      '../secret': 'secret',
    },
    { name: 'my, café' },
  );
  symlinkSync('../secret', project.path('out'));
  symlinkSync(project.path('kit/a.txt'), project.path('in'));
  utimesSync(project.path('empty'), 1e9, 1e9);
  chmodSync(project.path('kit/a.txt'), 0o444);
  await listen(project.path('service.sock'));
  const page =
    frontmatter({ path: 'bin' }) +
    fence('pwd; cat ../.env ../in "$DATA"; tool; wc -c <../large; stat -c %Y ../empty; ls ..') +
    fence('cat ../out', 'exit=1') +
    fence('echo changed >a.txt; echo changed >../in; rm -r "$PROJECT_ROOT"/*');
  const env = { DATA: project.path('kit/a.txt') };
  const { outputs, failures } = await render(page, { project, container, cwd: 'kit', env });
  expect(failures).toEqual([]);
  expect(outputs[0]).toBe(
    '/project/kit\nignored\nmine\nmine\ntool\n3000001\n1000000000\nbin\nempty\nin\nkit\nlarge\nout\n',
  );
  expect([project.read('kit/a.txt'), project.has('large')]).toEqual(['mine\n', true]);
});

test('many files arrive whole, wherever a batch ends', async () => {
  const sizes = [2 ** 18, 0, 2 ** 18 - 1, 2, ...Array.from({ length: 1200 }, (_, index) => index)];
  const project = createProject(
    Object.fromEntries(sizes.map((size, index) => [`kit/${1000 + index}`, ''.padEnd(size, `${index} `)])),
  );
  const sum = 'cksum * | cksum';
  const { stdout } = await execa('bash', ['-c', sum], { cwd: project.path('kit') });
  const page = fence(sum) + fence(`cd "$PROJECT_ROOT/kit"; ${sum}`);
  const { outputs } = await render(page, { project, container, files: 'kit' });
  expect(outputs).toEqual([`${stdout}\n`, `${stdout}\n`]);
});

test("the project's own programs run by name", async () => {
  const project = createProject({
    'node_modules/shop/cli': '#!/bin/sh\necho one',
    'node_modules/.bin/.keep': '',
  });
  symlinkSync('../shop/cli', project.path('node_modules/.bin/shop'));
  expect((await render(fence('shop'), { project, container })).outputs).toEqual(['one\n']);
  project.write({ 'node_modules/shop/cli': '#!/bin/sh\necho two' });
  expect((await render(fence('shop'), { project, container })).outputs).toEqual(['two\n']);
});

test('a page that lacks a file or a program of the project is told how to get it', async () => {
  const project = createProject({ 'bin/shop-tool': '#!/bin/sh', 'docs/samples/a.txt': '' });
  const { failures } = await render(fence('cat a.txt; shop-tool'), { project, container });
  expect(failures[0].message).toMatch(/Add `path: bin`.*`files: docs\/samples`/s);
});

test('a project that is too large, or that holds the home folder, is not sent', async () => {
  const project = createProject({ 'disk.img': '', 'home/.netrc': '' });
  truncateSync(project.path('disk.img'), 5 * 2 ** 30);
  const message = async () =>
    (await render(fence('ls'), { project, container, cwd: '.' })).failures[0].message;
  expect(await message()).toMatch(/more than 4 GB.*largest is disk\.img/);
  setVariable('HOME', project.path('home'));
  expect(await message()).toContain('holds your home folder');
});

test('pages with a server on the same port run side by side', async () => {
  const page = (word) =>
    fence(`echo ${word} >word; python3 -m http.server 8000 --bind 127.0.0.1`, 'background ready=8000') +
    fence('curl -s 127.0.0.1:8000/word; sleep 600', 'forbid=never');
  const project = createProject({ 'a.md': page('a'), 'b.md': page('b') });
  const controller = new AbortController();
  const heard = new Set();
  const listener = ({ type, text }) => {
    if (type === 'output' && /^[ab]\n/.test(text) && heard.add(text[0]).size === 2) controller.abort();
  };
  const { check } = createRunner(
    project,
    { container },
    { listener: Object.assign(listener, { wantsOutput: true }) },
  );
  await Promise.all(['a.md', 'b.md'].map((name) => check(name, controller.signal)));
  expect(heard.size).toBe(2);
});

test('`requires` asks the image, and a later page that lacks something does not hold back an earlier one', async () => {
  const project = createProject({
    'a.md': frontmatter({ requires: 'dpkg' }) + fence('echo a'),
    'b.md': frontmatter({ after: './a.md', requires: 'podman' }) + fence('echo b'),
  });
  const { check } = createRunner(project, { container }, { listPages: () => [project.path('b.md')] });
  const [a, b] = await Promise.all([check('a.md'), check('b.md')]);
  expect(a).toMatchObject({ blocks: [{ output: 'a\n' }], warnings: [] });
  expect(b.warnings[0].message).toContain('requires `podman`, which its image lacks');
});

test("what tutorials do to a machine does not end the page's run", async () => {
  const page =
    fence('pkill node; pkill -f node; rm -rf /tmp/* /var/tmp/*; echo log >/proc/1/fd/1; kill 1') +
    fence('(sleep 0.1 &); sleep 1; ps -eo stat | grep -c Z || true');
  expect((await render(page, { container: `${IMAGE}-node` })).outputs).toEqual(['', '0\n']);
});

test("npx runs the project's own program, with no network", async () => {
  const project = createProject({
    'package.json': '{ "name": "@abx/own", "bin": { "abx-own": "cli.js" } }',
    'cli.js': 'console.log("own", process.argv[2])',
  });
  const { stdout: npx } = await execa('sh', ['-c', 'command -v npx']);
  cpSync(resolve(realpathSync(npx), '../..'), project.path('node_modules/npm'), { recursive: true });
  mkdirSync(project.path('node_modules/.bin'));
  symlinkSync('../npm/bin/npx-cli.js', project.path('node_modules/.bin/npx'));
  const { outputs } = await render(fence('npx abx-own a; npx @abx/own b'), {
    project,
    container: { image: `${IMAGE}-node`, network: false },
    env: { npm_config_offline: 'true' },
  });
  expect(outputs).toEqual(['own a\nown b\n']);
});
