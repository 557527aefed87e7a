import { createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { canConnect } from '../../../packages/run/dist/blocks/port.js';
import { calloutsOf } from '../../helpers/astro.js';
import { fence, freePort } from '../../helpers/project.js';
import { render } from '../../helpers/remark.js';

const serve = (port, reply) =>
  `node -e 'http.createServer((_, r) => r.end(process.env.REPLY)).listen(${port}, "127.0.0.1", () => console.log("listening"))'`.replace(
    /^/,
    `REPLY=${reply} `,
  );

test('two pages serve on the same port in turn, and leave it free', async () => {
  const port = await freePort();
  const page = (name) =>
    fence(`name=${name}`) +
    fence(serve(port, '$name'), `background ready=${port}`) +
    fence(`curl -s --noproxy '*' 127.0.0.1:${port}`, 'session=client');
  const results = await Promise.all([render(page('one')), render(page('two'))]);
  expect(results.map(({ outputs }) => outputs)).toEqual([
    ['', 'listening\n', 'one'],
    ['', 'listening\n', 'two'],
  ]);
  expect(calloutsOf(results[0].html)).toEqual(['exit 0', 'running', 'exit 0']);
  expect(results[0].blocks[1]).toMatchObject({ status: 'passed', exitCode: null });
  expect(await canConnect(port)).toBe(false);
});

test("output ends at the line that shows readiness, and the job is not among the shell's", async () => {
  const job = 'echo starting; sleep 0.1; printf "up on 1\\nnoise\\n"; while :; do echo more; done';
  const { outputs } = await render(
    fence('false', 'exit=1') + fence(job, 'background ready=/^up/') + fence('echo $? "[$!]"; jobs; wait'),
  );
  expect(outputs).toEqual(['', 'starting\nup on 1\n', '1 []\n']);
});

test.each([
  ['echo why; exit 3', 'ready="up"', 'exited with code 3 before it was ready'],
  ['echo why', 'ready="up"', 'exited with code 0 before it was ready'],
  ['set -e; echo why; false; echo up', 'ready="up"', 'exited with code 1'],
  ['echo why; sleep 600', 'ready="up" timeout=600ms', 'not ready after 600ms of waiting for "up"'],
  ['echo why; sleep 600', 'ready="up" forbid="why"', '`forbid` rules out'],
])('%j with %s fails with its output', async (source, meta, message) => {
  const { blocks } = await render(fence(source, `background ${meta}`) + fence('true'));
  expect(blocks).toMatchObject([
    { status: 'failed', output: 'why\n', message: expect.stringContaining(message) },
    { status: 'skipped' },
  ]);
});

test('a later crash fails the page, unless its code is expected', async () => {
  const page = (meta) =>
    fence('mkfifo go; echo up; cat go; echo boom; exit 7', `background ready=up ${meta}`) +
    fence('echo > go; sleep 0.2');
  const { blocks, error } = await render(page(''));
  expect(blocks[0]).toMatchObject({ status: 'failed', exitCode: 7 });
  expect(error.message).toMatch(/exited with code 7 before the page ended.*\| boom/s);
  expect((await render(page('exit=7'))).error).toBeUndefined();
  expect((await render(page('exit=7 forbid=boom'))).blocks[0].message).toContain('"boom"');
});

test('with no ready, a job that cannot start still fails the page', async () => {
  expect((await render(fence('no-such-server', 'background'))).error.message).toContain(
    'bash: no-such-server: command not found',
  );
  expect((await render(fence('echo "open', 'background'))).error.message).toContain('unfinished');
});

test('a port that was already taken does not count as ready', async () => {
  const server = createServer((socket) => socket.destroy());
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => server.close());
  const { port } = server.address();
  expect(await canConnect(port)).toBe(true);
  expect((await render(fence('sleep 600', `background ready=${port}`))).blocks[0].message).toContain(
    `Port ${port} is already in use`,
  );
});
