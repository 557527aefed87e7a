import { mkdirSync, readFileSync, realpathSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import * as fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { quote, Scope, Shell } from '../../packages/shell/dist/index.js';
import { eventually, isAlive, temporaryFolder } from '../helpers/project.js';

const { stdout: bash } = await execa('bash', ['-c', 'echo "$BASH"']);

async function open(options = {}) {
  const scope = new Scope();
  onTestFinished(() => scope.close());
  const cwd = temporaryFolder();
  const start = (state) =>
    Shell.start({ scope, bash, cwd, env: { PATH: process.env.PATH }, ...options }, undefined, state);
  return { scope, cwd, start, shell: await start() };
}

async function outputOf(shell, source, options) {
  return (await shell.run(source, options)).commands.map(({ output }) => output).join('');
}

test('any text is one word to bash and to sh', async () => {
  const words = await Array.fromAsync(
    await fc.sample(fc.string({ unit: fc.constantFrom(...'a \n\r\t\'"\\$`!*~#;-é') }), { seed: 1 }),
  );
  for (const program of [bash, 'sh']) {
    const { stdout } = await execa(program, ['-c', `printf '%s:' ${words.map(quote).join(' ')}`]);
    expect(stdout).toBe(words.map((word) => `${word}:`).join(''));
  }
});

test.each([
  ['true', 'finished', true],
  ['echo "open', 'unfinished', true],
  ['exit', 'shell-exited', false],
  ['set -n', 'stalled', false],
  ['sleep 600', 'aborted', false],
])('%j ends as %s', async (source, type, isReady) => {
  const { shell } = await open();
  const { ending } = await shell.run(source, {
    signal: type === 'aborted' ? AbortSignal.timeout(50) : undefined,
  });
  expect([ending.type, shell.isReady]).toEqual([type, isReady]);
});

test('a second shell goes on from the first, through the same link', async () => {
  const { shell, start, cwd } = await open();
  mkdirSync(join(cwd, 'real'));
  symlinkSync('real', join(cwd, 'link'));
  await shell.run('cd link; v=1; set -o pipefail; (exit 3)');
  const second = await start(await shell.describeState());
  expect(await outputOf(second, 'echo $? $PWD $v; set +o | grep pipefail')).toBe(
    `3 ${cwd}/link 1\nset -o pipefail\n`,
  );
});

test('the last state is known only of a shell that keeps it', async () => {
  const folders = [];
  for (const keepsState of [true, false]) {
    const { shell } = await open({ keepsState });
    await shell.run('cd /usr; kill -KILL $$');
    folders.push(shell.lastState().folder);
  }
  expect(folders).toEqual([realpathSync('/usr'), undefined]);
});

test('`forbidsUnset` leaves the option as it found it', async () => {
  const { shell } = await open();
  const look = 'case $- in *u*) echo on ;; *) echo off ;; esac';
  const seen = [
    await outputOf(shell, look, { forbidsUnset: true }),
    await outputOf(shell, `${look}; set -u`),
  ];
  await shell.run(':', { forbidsUnset: true });
  expect([...seen, await outputOf(shell, look)]).toEqual(['on\n', 'off\n', 'on\n']);
});

test('a scope pauses its jobs but for those that are spared, and still ends them all', async () => {
  const { shell, scope, cwd } = await open();
  const counter = (name) => `: >${name}; while :; do echo >>${name}; sleep 0.01; done & echo $!`;
  const [paused, spared] = (await outputOf(shell, `${counter('a')}\n${counter('b')}`))
    .split('\n', 2)
    .map(Number);
  expect(scope.jobs().map(([root]) => root)).toEqual(expect.arrayContaining([paused, spared]));
  const count = (name) => readFileSync(join(cwd, name)).length;
  const resume = await scope.pause([spared]);
  const before = [count('a'), count('b')];
  await eventually(() => count('b')).toBeGreaterThan(before[1] + 3);
  expect(count('a')).toBe(before[0]);
  resume();
  await eventually(() => count('a')).toBeGreaterThan(before[0]);
  await scope.pause();
  await scope.close();
  expect([paused, spared].filter(isAlive)).toEqual([]);
});
