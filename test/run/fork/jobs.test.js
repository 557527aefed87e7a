import { expect, test } from 'vitest';
import { cli } from '../../helpers/astro.js';
import { needsProgram } from '../../helpers/machine.js';
import { createProject, fence, freePort } from '../../helpers/project.js';
import { render } from '../../helpers/remark.js';

// It writes by an absolute path all the time, so a line is missing if any write goes astray.
const COUNTER = 'echo up; while :; do echo $((++n)) >>"$HOME/count"; sleep 0.01; done';
const AWAIT_MORE = 'had=$(wc -l <count); until (($(wc -l <count) > had + 1)); do sleep 0.01; done';
const FIND_GAP = `${AWAIT_MORE}; awk '$1 != NR { print "gap at " NR; exit }' count`;

const serve = (address) =>
  `node -e 'http.createServer((_, r) => r.end("hi")).listen(${address}, () => console.log("up"))'`;
const rulesOf = ({ warnings }) => warnings.map(({ message, line }) => `${line} ${message.slice(0, 20)}`);

test.each([
  ['a background block', fence(COUNTER, 'background ready=up')],
  ['a job of the shell', fence(`{ ${COUNTER}; } >/dev/null &`)],
  ['a job under job control', fence(`set -m; { ${COUNTER}; } >/dev/null &`)],
  ['a job of another session', fence(`({ ${COUNTER}; } >/dev/null &)`, 'session=other')],
])('%s loses no write to a side trip', async (_, job) => {
  const result = await render(
    fence('touch count') +
      job +
      fence('sleep 0.1', 'fork=a') +
      fence('sleep 0.1', 'fork=a') +
      fence(FIND_GAP),
  );
  expect([result.error, result.outputs.at(-1), rulesOf(result)]).toEqual([undefined, '', []]);
});

test('the jobs of a side trip write nothing into the page or another side trip, and lose nothing', async () => {
  const { outputs, error } = await render(
    fence('touch count', 'fork=a') +
      fence(`${serve('0, "127.0.0.1"')} >/dev/null & ${COUNTER}`, 'background ready=up fork=a') +
      fence('sleep 0.1; ls') +
      fence('sleep 0.1; ls', 'fork') +
      fence(FIND_GAP, 'fork=a') +
      fence('ls'),
  );
  expect([error, outputs.slice(2)]).toEqual([undefined, ['', '', '', '']]);
});

test('a job that the page has stopped stays stopped', async () => {
  const { outputs } = await render(
    fence('touch count; sleep 600 &') +
      fence(`{ ${COUNTER}; } >/dev/null & ${AWAIT_MORE}; kill -STOP $!`) +
      fence('true', 'fork') +
      fence('cp count before; sleep 0.1; cmp count before'),
  );
  expect(outputs.at(-1)).toBe('');
});

test.each(['port', 'socket'])(
  'a server on a %s goes on answering, with one warning that the cache keeps, and other jobs lose nothing',
  async (kind) => {
    const port = await freePort();
    const [address, url] =
      kind === 'port' ? [`${port}, "127.0.0.1"`, `127.0.0.1:${port}`] : ['"s"', '--unix-socket s http://s'];
    const ask = fence(`sleep 0.05; curl -s --noproxy '*' ${url}`, 'fork=a');
    const page =
      fence(serve(address), 'background ready=up') +
      fence(COUNTER, 'background ready=up') +
      ask +
      ask +
      fence(FIND_GAP);
    const project = createProject();
    for (const cached of [false, true]) {
      const result = await render(page, { project });
      expect([result.outputs.slice(2), rulesOf(result), result.cached]).toEqual([
        ['hi', 'hi', ''],
        ['9 A server of the page'],
        cached,
      ]);
    }
  },
);

test("on macOS's paths, a server goes on and another job is paused", async (context) => {
  needsProgram(context, 'lsof');
  const port = await freePort();
  const project = createProject({
    'a.md':
      fence(serve(`${port}, "127.0.0.1"`), 'background ready=up') +
      fence(COUNTER, 'background ready=up') +
      fence(`sleep 0.1; curl -s --noproxy '*' 127.0.0.1:${port}`, 'fork') +
      fence(FIND_GAP),
  });
  const { stdout } = await cli(project, ['check', '--reporter', 'json'], {
    env: { BASH_EXEC_SYSTEM: 'darwin' },
  });
  const [page] = JSON.parse(stdout).pages;
  expect([page.blocks.slice(2).map(({ output }) => output), rulesOf(page)]).toEqual([
    ['hi', ''],
    ['9 A server of the page'],
  ]);
});

test.each(['true', 'sleep 0.5'])(
  'a side trip can wait for a server that starts after `%s`',
  async (first) => {
    const port = await freePort();
    const result = await render(
      fence(COUNTER, 'background ready=up') +
        fence(`{ ${first}; ${serve(`${port}, "127.0.0.1"`)}; } >/dev/null &`) +
        fence(`touch mine; curl -s --noproxy '*' 127.0.0.1:${port}`, 'fork retry=30s') +
        fence(`${FIND_GAP}; ls`),
    );
    expect([result.outputs.slice(2), rulesOf(result)]).toEqual([
      ['hi', 'count\n'],
      ['9 A server of the page'],
    ]);
  },
);

test('a side trip that waits for a job of its own gets on while the page has one too', async () => {
  const { outputs } = await render(
    fence(COUNTER, 'background ready=up') +
      fence('{ for n in 1 2 3 4 5; do sleep 0.05; done; echo done >"$HOME/own"; } &', 'fork=a') +
      fence('cat own', 'fork=a retry=30s') +
      fence(`${FIND_GAP}; ls`),
  );
  expect(outputs.slice(2)).toEqual(['done\n', 'count\n']);
});

test("after a side trip has timed out, the page's job runs again for the teardown", async () => {
  const project = createProject();
  await render(
    fence('touch count') + fence(COUNTER, 'background ready=up') + fence('sleep 600', 'fork timeout=500ms'),
    {
      project,
      teardown: `${AWAIT_MORE}; ${project.tally('down')}`,
    },
  );
  expect(project.runs()).toEqual(['down']);
});

test('a side trip that waits in vain for a file of a job is told why, even once the job has ended', async () => {
  const { error } = await render(
    fence('(sleep 0.2; echo hi >~/result) &') + fence('cat result', 'fork retry=2s'),
  );
  expect(error.message).toContain('never sees what they write later');
});
