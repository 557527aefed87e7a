import { createServer } from 'node:net';
import { expect, onTestFinished, test, vi } from 'vitest';
import { calloutsOf } from '../helpers/astro.js';
import { createProject, fence, freePort, frontmatter } from '../helpers/project.js';
import { render } from '../helpers/remark.js';
import { createRunner } from '../helpers/runner.js';

const edit = (text) => fence(text, 'edit', 'text');
const save = (path) => fence('text', `save=${path}`, 'text');
const page = (options, ...blocks) => frontmatter(options) + blocks.join('');
const TOOL = '#!/bin/sh\necho ran';
const WORKER = 'echo up; until [ -e ~/in ]; do sleep 0.02; done; touch ~/out';
const AWAIT_WORKER = 'touch in; until [ -e out ]; do sleep 0.02; done';
const SERVER = `node -e 'http.createServer().listen(0, "127.0.0.1", () => console.log("up"))'`;

/** What goes wrong, the advice that it must get, and the pages that follow that advice. They get what the advice captured. */
const CASES = {
  'a missing program': {
    files: { 'tools/no-yarn': TOOL },
    broken: fence('no-yarn add x'),
    advice: /`no-yarn` is not on the page's PATH.*`path`.*`requires: no-yarn`/,
    wrong: 'exit=127',
    cured: () => [page({ path: 'tools' }, fence('no-yarn add x'))],
  },
  "a program that a script's first line names": {
    files: { 'tools/no-ruby': TOOL, run: '#!/usr/bin/env no-ruby' },
    broken: fence('"$PROJECT_ROOT/run"'),
    advice: /`no-ruby` is not on the page's PATH/,
    wrong: 'exit=127',
    cured: () => [page({ path: 'tools' }, fence('"$PROJECT_ROOT/run"'))],
  },
  'a program of the project': {
    files: { 'bin/shop-tool': TOOL },
    broken: fence('shop-tool'),
    advice: /Add `path: (\w+)`/,
    wrong: 'exit=127',
    cured: (path) => [page({ path }, fence('shop-tool'))],
  },
  "a program in the page's folder": {
    files: { 'shop-tool': TOOL },
    broken: page({ files: 'shop-tool' }, fence('shop-tool')),
    advice: /Write `(.*?)`/,
    wrong: 'exit=127',
    cured: (command) => [page({ files: 'shop-tool' }, fence(command))],
  },
  'a saved script that is not executable': {
    broken: fence('true', 'save=run.sh') + fence('./run.sh'),
    advice: /Run `(chmod .*?)`/,
    wrong: 'exit=126',
    cured: (command) => [fence('true', 'save=run.sh') + fence(`${command}; ./run.sh`)],
  },
  'an editor with no `edit`': {
    files: { 'bin/nano': '#!/bin/sh\necho "Too many errors from stdin"; exit 1' },
    broken: page({ path: 'bin' }, fence('nano a.txt')),
    advice: /type into `nano`.*`exec edit`/,
    wrong: 'exit=1',
    cured: () => [fence('nano a.txt') + edit('a')],
  },
  'an editor that is not installed': {
    broken: fence('PATH=/nowhere\npico -w a.txt'),
    advice: /`exec edit`/,
    wrong: /exit=127|requires/,
    cured: () => [fence('pico -w a.txt') + edit('a')],
  },
  'an editor that waits': {
    files: { 'bin/vim': '#!/bin/sh\nsleep 600' },
    broken: page({ path: 'bin' }, fence('vim a.txt', 'timeout=300ms')),
    advice: /`exec edit`/,
    wrong: 'background',
    cured: () => [fence('vim a.txt') + edit('a')],
  },
  $EDITOR: {
    broken: page({ stable: true }, fence('git init -q; git commit --allow-empty')),
    advice: /`git commit -m`, or in an `edit` block/,
    wrong: 'exit=1',
    cured: () => [page({ stable: true }, fence('git init -q; git commit --allow-empty'), edit('a'))],
  },
  'an `edit` that nothing opens': {
    broken: fence('true') + edit('a'),
    advice: /Have it open \$EDITOR.*or use `save=path`/,
    cured: () => [fence('$EDITOR a') + edit('a'), fence('true') + save('a')],
  },
  'an `edit` in a missing folder': {
    broken: fence('nano src/a') + edit('a'),
    advice: /make them first/,
    wrong: 'exit=',
    cured: () => [fence('mkdir src; nano src/a') + edit('a')],
  },
  "an `edit` of the project's file": {
    files: { 'config.yml': '' },
    broken: page({ cwd: '.' }, fence('nano config.yml'), edit('a')),
    advice: /take out `cwd` and name the file in `files`/,
    wrong: 'exit=',
    cured: () => [page({ files: 'config.yml' }, fence('nano config.yml'), edit('a'))],
  },
  "a `save` over the project's file": {
    files: { a: '' },
    broken: page({ cwd: '.' }, save('a')),
    advice: /Pick another path.*take out `cwd`/,
    cured: () => [page({ cwd: '.' }, save('b')), save('a')],
  },
  'a `save` outside': { broken: save('../a'), advice: /Use a path inside/, cured: () => [save('a')] },
  'a `save` in a folder that is gone': {
    broken: fence('mkdir a; cd a; rmdir ../a') + save('b'),
    advice: /`cd` to another one first/,
    cured: () => [fence('mkdir a; cd a; rmdir ../a; cd') + save('b')],
  },
  'a `save` under a file': {
    broken: fence('touch a') + save('a/b'),
    advice: /Check that its folders can be made/,
    cured: () => [fence('mkdir a') + save('a/b')],
  },
  'a file of the project': {
    files: { 'a.csv': '' },
    broken: fence('cat a.csv'),
    advice: /with `files: (.*?)`, or start in the project with `cwd: \.`/,
    wrong: 'exit=1',
    cured: (files) => [page({ files }, fence('cat a.csv')), page({ cwd: '.' }, fence('cat a.csv'))],
  },
  'a file that `files` leaves out': {
    files: { 'a.csv': '', 'b.csv': '' },
    broken: page({ files: 'b.csv' }, fence('cat a.csv')),
    advice: /not among the `files`.*adding (\S+) to `files`/,
    wrong: /empty|exit=1/,
    cured: (file) => [page({ files: ['b.csv', file] }, fence('cat a.csv'))],
  },
  'a file in a folder of the project': {
    files: { 'data/a.csv': '' },
    broken: fence('cat data/a.csv'),
    advice: /adding `(.*?)` to `setup`/,
    wrong: '`files',
    cured: (setup) => [page({ setup }, fence('cat data/a.csv'))],
  },
  'a file that `files` put elsewhere': {
    files: { 'data/a.csv': '' },
    broken: page({ files: 'data' }, fence('cat data/a.csv')),
    advice: /put data\/a\.csv at (\S+)\. Use/,
    wrong: /empty|exit=1/,
    cured: (path) => [page({ files: 'data' }, fence(`cat ${path}`))],
  },
  'a file deeper in the project': {
    files: { 'docs/samples/a.txt': '' },
    broken: fence('cat a.txt'),
    advice: /`files: (.*?)`/,
    wrong: 'exit=1',
    cured: (files) => [page({ files }, fence('cat a.txt'))],
  },
  'a variable of the build': {
    broken: fence('test -n "$MY_SETTING"'),
    advice: /`passEnv: (\w+)`/,
    cured: (passEnv) => [page({ passEnv }, fence('test -n "$MY_SETTING"'))],
  },
  'a `stdin` with no end': {
    broken: fence('read x', 'stdin="a"'),
    advice: /Finish `stdin` with (\\n)/,
    cured: (end) => [fence('read x', `stdin="a${end}"`)],
  },
  'a block that takes too long': {
    broken: fence('sleep 0.4', 'timeout=200ms'),
    advice: /as in timeout=1s\..*add `background`/,
    cured: () => [fence('sleep 0.4', 'timeout=1m'), fence('sleep 600', 'background timeout=200ms')],
  },
  'a `setup` that takes too long': {
    broken: page({ setup: 'sleep 600', timeout: '200ms' }, fence('true')),
    advice: /`timeout: 1s`.*end its line with `&`/,
    wrong: 'background',
    cured: () => [page({ setup: 'sleep 600 &' }, fence('true'))],
  },
  'a `teardown` that takes too long': {
    broken: page({ teardown: 'sleep 0.6', timeout: '400ms' }, fence('true')),
    advice: /the page's `timeout`/,
    wrong: 'background',
    cured: () => [page({ teardown: 'sleep 0.6', timeout: '1m' }, fence('true', 'timeout=400ms'))],
  },
  'an EXIT trap that takes too long': {
    broken: fence('trap "sleep 0.6" EXIT', 'timeout=400ms'),
    advice: /as the shell was exiting.*timeout=2s/,
    wrong: 'background',
    cured: () => [fence('trap "sleep 0.6" EXIT', 'timeout=1m')],
  },
  'an EXIT trap that is cut off after a timeout': {
    broken: fence('trap "sleep 600" EXIT; sleep 0.5', 'timeout=200ms'),
    advice: /Make it quicker, or raise `timeout`/,
    cured: () => [fence('trap : EXIT; sleep 0.5', 'timeout=1m')],
  },
  'a `teardown` that fails': {
    broken: page({ teardown: 'rm none' }, fence('true')),
    advice: /add `(\|\| true)`/,
    wrong: 'exit=',
    cured: (end) => [page({ teardown: `rm none ${end}` }, fence('true'))],
  },
  'a `teardown` with an unset variable': {
    broken: page({ teardown: 'echo $WORK' }, fence('exit')),
    advice: /Set it in `setup`.*write (\S+)\./,
    cured: (word) => [
      page({ teardown: `echo ${word}` }, fence('exit')),
      page({ teardown: 'echo $WORK', setup: 'WORK=w' }, fence('exit')),
    ],
  },
  'too much output': {
    broken: fence('yes a-rather-long-line-of-text-that-soon-fills-the-limit'),
    advice: /cut it with `(.*?)`/,
    cured: (end) => [fence(`yes ${end}`)],
  },
  'an unfinished block': {
    broken: fence('if true; then') + fence('true; fi'),
    advice: /must be complete by itself/,
    cured: () => [fence('if true; then\ntrue; fi')],
  },
  'too few tries': {
    broken: fence('((++n == 3))', 'retry=1ms'),
    advice: /raise `retry`/,
    cured: () => [fence('((++n == 3))', 'retry=1m')],
  },
  'a `ready` that never comes': {
    broken: fence('echo up; sleep 600', 'background ready=Up timeout=300ms'),
    advice: /Check `ready` against its output/,
    cured: () => [fence('echo up; sleep 600', 'background ready=up')],
  },
  'a job that the page stops by itself': {
    broken:
      fence("sh -c 'echo $$ >pid; echo up; exec sleep 600'", 'background ready=up') +
      fence('kill $(cat pid)'),
    advice: /add (exit=\d+)/,
    cured: (meta) => [
      fence("sh -c 'echo $$ >pid; echo up; exec sleep 600'", `background ready=up ${meta}`) +
        fence('kill $(cat pid)'),
    ],
  },
  "a side trip that waits for the page's job": {
    broken: fence(WORKER, 'background ready=up') + fence(AWAIT_WORKER, 'fork timeout=500ms'),
    advice: /start that job in a block with the same `fork=name`/,
    cured: () => [fence(WORKER, 'background ready=up fork=a') + fence(AWAIT_WORKER, 'fork=a')],
  },
  "a page that waits for a side trip's job": {
    broken:
      fence(WORKER, 'background ready=up fork=a') +
      fence(AWAIT_WORKER, 'timeout=300ms') +
      fence('true', 'fork=a'),
    advice: /give it the same `fork=name`/,
    cured: () => [fence(WORKER, 'background ready=up fork=a') + fence(AWAIT_WORKER, 'fork=a')],
  },
  'a side trip beside a server': {
    broken: fence(SERVER, 'background ready=up') + fence('true', 'fork'),
    advice: /Start the server in the side trip.*or stop it before/,
    cured: () => [
      fence(SERVER, 'background ready=up fork=a') + fence('true', 'fork=a'),
      fence(SERVER, 'background ready=up') + fence('kill $BACKGROUND_PID') + fence('true', 'fork'),
    ],
  },
  'a restarted shell': {
    broken: fence('export A=1; echo B=2 >>~/.bashrc\nexec "$SHELL"') + fence('true'),
    advice: /because `exec` ended the last one.*write `(.*?)` in its place/,
    cured: (command) => [fence(`export A=1; echo B=2 >>~/.bashrc\n${command}`) + fence('test $A$B = 12')],
  },
  'a shell that a program replaced': {
    broken: fence('v=1; exec >log; exec true') + fence('true'),
    advice: /without `exec`/,
    cured: () => [fence('v=1; exec >log; true') + fence('test $v = 1')],
  },
  'a shell that `set -e` ended': {
    broken: fence('v=1; set -e') + fence('false', 'exit=1') + fence('true'),
    advice: /Put `(set \+e)` before/,
    cured: (command) => [fence('v=1; set -e') + fence(`${command}; false`, 'exit=1') + fence('test $v = 1')],
  },
  'a shell that a sourced file ended': {
    broken: fence('exit', 'save=lib') + fence('v=1; . ./lib') + fence('true'),
    advice: /in parentheses/,
    cured: () => [fence('exit', 'save=lib') + fence('v=1; (. ./lib)') + fence('test $v = 1')],
  },
  'a path that is not there': {
    files: { 'data/a': '' },
    broken: page({ files: 'a' }, fence('true')),
    advice: /from the project root/,
    cured: () => [page({ files: 'data/a' }, fence('cat a'))],
  },
  'a `cwd` that is a file': {
    files: { 'data/a': '' },
    broken: page({ cwd: 'data/a' }, fence('true')),
    advice: /Name a folder/,
    cured: () => [page({ cwd: 'data' }, fence('cat a'))],
  },
};

function messagesOf({ blocks, warnings }) {
  return [...blocks, ...warnings].flatMap(({ message }) => message ?? []).join('\n');
}

test.each(Object.entries(CASES))(
  'the advice for %s works',
  async (_, { files, broken, advice, wrong, cured }) => {
    vi.stubEnv('MY_SETTING', '1');
    onTestFinished(vi.unstubAllEnvs);
    const project = createProject(files);
    const said = messagesOf(await render(broken, { project, cache: false }));
    expect(said).toMatch(advice);
    if (wrong) expect(said).not.toMatch(wrong);
    for (const markdown of cured(advice.exec(said)[1]))
      expect(messagesOf(await render(markdown, { project, cache: false }))).toBe('');
  },
);

test('`requires` lets the build go on without a program', async () => {
  const { error, blocks } = await render(page({ requires: 'no-yarn' }, fence('no-yarn')));
  expect([error, blocks[0].status]).toEqual([undefined, 'skipped']);
});

test('a port that is in use can be changed', async () => {
  const server = createServer();
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => server.close());
  const serve = (port) => render(fence(SERVER.replace('(0,', `(${port},`), `background ready=${port}`));
  expect(messagesOf(await serve(server.address().port))).toContain('use another port');
  expect(messagesOf(await serve(await freePort()))).toBe('');
});

test('in a series, the advice names the page that takes the option', async () => {
  const project = createProject({
    'a.csv': '',
    'a.md': fence('true'),
    'b.md': page({ after: './a.md' }, fence('cat a.csv')),
  });
  const check = async () => messagesOf(await createRunner(project).check('b.md'));
  expect(await check()).toMatch(/`files: a\.csv`.*the first page, a\.md/);
  project.write({ 'a.md': page({ files: 'a.csv' }, fence('true')) });
  expect(await check()).toBe('');
});

test('exit 129 is a hang-up only if there was one', async () => {
  const usage = await render(fence('git config -h'));
  expect(messagesOf(usage)).toMatch(/got exit 129\. .*add exit=129/);
  const { html } = await render(
    fence('git config -h', 'exit=129') + fence("sh -c 'kill -HUP $$'", 'exit=129'),
  );
  expect(calloutsOf(html)).toEqual(['exit 129 · expected', 'exit 129 · hung up (SIGHUP) · expected']);
});
