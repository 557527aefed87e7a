import { existsSync, readdirSync } from 'node:fs';
import { execa } from 'execa';
import { describe, expect, test } from 'vitest';
import { listWithPs } from '../../packages/shell/dist/terminate/processes.js';
import { BASH } from '../helpers/machine.js';
import { createProject, eventually, fence, isAlive } from '../helpers/project.js';
import { render } from '../helpers/remark.js';
import { STRAGGLERS } from '../helpers/stragglers.js';

test.each([
  ['echo "open', 'a quote (") is never closed'],
  ["echo 'open", "a quote (') is never closed"],
  ['echo $(date', 'a ")" is missing'],
  ['if true; then\n  echo x', "expected 'fi'"],
  ['cat <<EOF\ntext\n  EOF', BASH < 4 ? 'a heredoc is never closed' : 'a line that is exactly "EOF"'],
  ['echo a \\', 'ends in a backslash'],
  ['echo a |', 'ends in "|"'],
  ['echo a && # and then', 'ends in "&&"'],
])('the unfinished block %j fails before any of it runs', async (source, cause) => {
  const project = createProject();
  const { blocks } = await render(fence(`${project.tally()}\n${source}`, 'exit=any') + fence('true'), {
    project,
  });
  expect(blocks).toMatchObject([
    { status: 'failed', message: expect.stringContaining(cause) },
    { status: 'skipped' },
  ]);
  expect(project.runs()).toEqual([]);
});

test.each(['set -n', 'set -r', "alias open='if true; then'\nopen", "f() { alias op='{'; }\nf\nop"])(
  'bash is not waited for after %j',
  async (source) => {
    const { blocks } = await render(fence(`${source}\necho x`, 'exit=any timeout=10m'));
    expect(blocks[0].message).toContain('bash is still waiting');
  },
);

test.each(['cat', 'exec >/dev/null 2>&1', 'exec >&- <&-', 'sleep 100 &', 'PATH=', 'trap "" ERR'])(
  'a failure after %j is seen',
  async (source) => {
    const { blocks } = await render(fence(source) + fence('(exit 3)'));
    expect(blocks).toMatchObject([{ status: 'passed' }, { status: 'failed', exitCode: 3 }]);
  },
);

test.each([
  ['exit 3', 3, ''],
  ['set -e; false', 1, ''],
  ["exec sh -c 'echo last; exit 4'", 4, 'last\n'],
  ['kill -9 $$', 137, ''],
])(
  '%j ends the shell, and the next block gets a new one in the starting folder',
  async (source, exitCode, output) => {
    const first = `x=1; mkdir sub; cd sub\n${source}\necho unreachable`;
    const expected = await render(fence(first, `exit=${exitCode}`) + fence('echo "[$x] $PWD $(ls)"'));
    expect(expected.blocks).toMatchObject([{ exitCode, output }, { output: '[] /home/user sub\n' }]);
    expect(expected.html).toContain('shell exited');
    expect((await render(fence(first) + fence('true'))).blocks).toMatchObject([
      { status: 'failed' },
      { status: 'skipped' },
    ]);
  },
);

test.each([
  'x=$(tail -f /dev/null)',
  'trap "" TERM; while :; do sleep 1; done',
  'while :; do :; done',
  'kill -STOP $$',
  'trap "sleep 100" EXIT',
])('%j is stopped at the timeout, with its output kept', async (source) => {
  const { blocks } = await render(fence(`echo $$\n${source}`, 'timeout=700ms exit=any'));
  expect(blocks).toMatchObject([
    { status: 'failed', message: expect.stringContaining('Timed out after 700ms') },
  ]);
  expect(isAlive(Number.parseInt(blocks[0].output, 10))).toBe(false);
  expect(blocks[0].output).toMatch(/^\d+\n/);
});

test('time that the build takes from the runner is not charged to a block', async () => {
  const hog = setInterval(() => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 120), 0);
  const { blocks } = await render(
    fence(':\n:\n:\n:\n:\n:', 'timeout=4s') + fence(':\n'.repeat(30), 'timeout=3500ms'),
  ).finally(() => clearInterval(hog));
  expect(blocks).toMatchObject([{ status: 'passed' }, { status: 'passed' }]);
});

test.each(['yes', 'yes &\nsleep 100'])('%j fails at the output limit', async (source) => {
  expect((await render(fence(source, 'exit=any'))).blocks[0].message).toContain('10 MiB');
});

test("a job can fill its shell's pipe while another shell has the turn", async () => {
  const { outputs } = await render(
    fence('mkfifo go done\n{ read <go; seq 100000; echo >done; } &') +
      fence('echo >go; read <done', 'session=other timeout=20s') +
      fence('wait'),
  );
  expect(outputs[2]).toMatch(/\n100000\n$/);
});

test('output through tee lands in the right blocks, and a late filter loses nothing', async () => {
  const teed = await render(
    fence('exec > >(tee log) 2>&1\nsleep 100 &\necho one') + fence('seq 3') + fence('echo last'),
  );
  expect(teed.outputs).toEqual(['one\n', '1\n2\n3\n', 'last\n']);
  const sorted = await render(fence('exec > >(sleep 0.3; sort)\nsleep 100 &\necho b') + fence('echo a'));
  expect(sorted.outputs).toEqual(['', 'a\nb\n']);
});

describe('nothing is left', () => {
  test('at the end of a page', async () => {
    const project = createProject();
    const source = `${STRAGGLERS.join('\n')}\nmkdir locked; touch locked/f; chmod 500 locked; echo $HOME > ${project.outside}/runs.log`;
    const pids = (await render(fence(source), { project })).outputs[0].trim().split('\n');
    expect(pids).toEqual(STRAGGLERS.map(() => expect.stringMatching(/^\d+$/)));
    expect(project.runs()).toEqual([expect.stringMatching(/\/home\/user$/)]);
    expect(pids.filter(isAlive)).toEqual([]);
    expect(existsSync(project.runs()[0])).toBe(false);
  });

  test.each([':', 'touch a/file', 'mkdir a/b/{1..200}', "mkdir $'\\xff' || :"])(
    'after %j, but for what a link points to',
    async (command) => {
      const project = createProject({ 'kept/file': '' });
      const source = `mkdir -p a/b; ${command}; ln -s "$PROJECT_ROOT/kept" a/link; echo $HOME > ${project.outside}/runs.log`;
      await render(fence(source), { project });
      expect(project.runs()).toEqual([expect.stringMatching(/\/home\/user$/)]);
      expect(existsSync(project.runs()[0].replace(/\/home\/user$/, ''))).toBe(false);
      expect(readdirSync(project.path('kept'))).toEqual(['file']);
    },
  );
});

test.skipIf(!existsSync('/bin/ps'))('where there is no /proc, ps gives the same facts', async () => {
  const child = execa('sleep', ['600'], { detached: true, env: { MARK: '/some/folder/' }, reject: false });
  const look = () => listWithPs().find(({ pid }) => pid === child.pid);
  // In the middle of its exec, a process has no command line to show yet.
  await eventually(() => look()?.environment()).toContain('sleep 600');
  const info = look();
  child.kill();
  await child;
  expect(info).toMatchObject({ parent: process.pid, session: child.pid });
  expect(info.environment()).toContain('MARK=/some/folder/');
});

test('a block that kills the launcher fails, and the next page gets a new one', async () => {
  const { blocks } = await render(fence('kill -9 $PPID; sleep 600', 'exit=any timeout=10m'));
  expect(blocks[0].message).toContain('The helper process that starts shells has ended');
  expect((await render(fence('echo again'))).outputs).toEqual(['again\n']);
});
