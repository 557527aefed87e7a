import { expect, test, vi } from 'vitest';
import { cli } from '../../helpers/astro.js';
import { BASH, needsProgram } from '../../helpers/machine.js';
import { createProject, fence, freePort, frontmatter } from '../../helpers/project.js';
import { render } from '../../helpers/remark.js';

const SLOW = String.raw`/^(\w+\s?)*!$/`;
const SENTENCE = `${'several words '.repeat(9)}end.`;

test.each([
  ['forbid', fence(`echo ${SENTENCE}`, `timeout=300ms forbid=${SLOW}`)],
  ['expect', fence(`echo ${SENTENCE}`, `timeout=300ms expect=${SLOW}`)],
  ['ready', fence(`echo ${SENTENCE}; sleep 600`, `timeout=1s background ready=${SLOW}`)],
  ['answer', fence(`read -p "${SENTENCE}"`, `timeout=1s answer="${SLOW} => x"`)],
  [
    'replace',
    frontmatter({ replace: { pattern: SLOW, with: '' } }) + fence(`echo ${SENTENCE}`, 'timeout=300ms'),
  ],
  ['prompt', fence(SENTENCE, `prompt=${SLOW}`, 'console')],
])('a regex that backtracks in %s is stopped and named', async (_, page) => {
  expect((await render(page)).blocks[0].message).toContain(`${SLOW} took too long`);
});

test('an editor fails at once with the cure, unless the page has chosen one', async () => {
  const repository = 'git init -q; git config user.name A; git config user.email a@example.com\n';
  const { blocks } = await render(fence(`${repository}git commit --allow-empty`, 'timeout=10m'));
  expect(blocks[0].message).toMatch(/got exit 1\.\nNo editor can open here.*`edit` block/);
  const own = `${repository}export EDITOR='echo mine >'\ngit commit -q --allow-empty\ngit log --format=%s`;
  expect((await render(fence(own))).outputs).toEqual(['mine\n']);
});

test.each([
  ['sleep 30', 'timeout=1s'],
  ['echo bad; sleep 30', 'forbid=bad'],
])('after %j is stopped by %s, a slow EXIT trap finishes', async (source, meta) => {
  const project = createProject();
  const { blocks } = await render(
    fence(`trap 'sleep 2.2; ${project.tally('cleaned')}' EXIT`) + fence(source, meta),
    { project },
  );
  expect([blocks[1].status, project.runs()]).toEqual(['failed', ['cleaned']]);
});

test('a trap that outlasts the timeout too is reported', async () => {
  const { blocks } = await render(fence("trap 'sleep 600' EXIT; sleep 600", 'timeout=500ms'));
  expect(blocks[0].message).toContain('EXIT trap was cut off after 500ms');
});

test('a failure names the version of bash only if that is 3', async () => {
  const { message } = (await render(fence('false'))).blocks[0];
  expect(/bash 3\.2.*`shell` option/.test(message)).toBe(BASH < 4);
});

test('a crash after `ready` fails, and tracing does not count as being ready', async () => {
  const crashed = await render(fence('echo up; sleep 0.3; exit 3', 'background ready=up') + fence('sleep 1'));
  expect(crashed.blocks[0]).toMatchObject({ status: 'failed', exitCode: 3 });
  const traced = await render(
    fence('set -x') + fence('sleep 0.3; touch real; echo up', 'background ready=up') + fence('set +x; ls'),
  );
  expect(traced.outputs[1]).not.toContain('eval');
  expect(traced.outputs[2]).toContain('real');
});

test.for([['kill $BACKGROUND_PID'], ['kill -9 $BACKGROUND_PID']])(
  '%s stops all of a background block, and is no crash',
  async (kill, context) => {
    needsProgram(context, 'ps');
    const server = fence('sleep 600 & echo $! >pid; echo up; sleep 600', 'background ready=up');
    const result = await render(
      server + fence(kill) + fence('ps -o stat= -p $(cat pid) | grep -v Z', 'exit=1'),
    );
    expect(result.blocks.map(({ status }) => status)).toEqual(['passed', 'passed', 'passed']);
  },
);

test('only what is a secret is masked', async () => {
  const values = {
    KEYBOARD_LAYOUT: 'us',
    TOKENIZERS_PARALLELISM: 'false',
    API_KEY: 'hunter2',
    MYTOKEN: 'abcd',
  };
  for (const [name, value] of Object.entries(values)) vi.stubEnv(name, value);
  const { outputs } = await render(fence('echo status false $API_KEY $MYTOKEN'), {
    passEnv: Object.keys(values),
  });
  vi.unstubAllEnvs();
  expect(outputs).toEqual(['status false *** ***\n']);
});

test('on a terminal, a long line counts as several rows but stays one line', async () => {
  const erase = String.raw`printf '\e[1A\e[2K\e[1A\e[2K'`;
  const long = 'x'.repeat(31);
  const { outputs } = await render(
    fence(`echo keep; echo ${long}; ${erase}; echo done`) + fence(`echo ${long}`),
    { tty: true, columns: 20 },
  );
  expect(outputs).toEqual(['keep\ndone\n', `${long}\n`]);
});

test("on macOS's paths, with a reader that is never woken, large output, jobs, mktemp and typing work", async () => {
  const port = await freePort();
  const server = `node -e "require('http').createServer((q, r) => r.end('hi')).listen(${port}, '127.0.0.1')"`;
  const project = createProject({
    'a.md':
      fence('seq 30000 >f; cat f') +
      fence('mktemp -d; mktemp -t app') +
      fence(server, `background ready=${port}`) +
      fence(`curl -s --noproxy '*' 127.0.0.1:${port}; kill $BACKGROUND_PID`) +
      fence('read -p "Name: " n', 'answer="Name: => a"') +
      fence('read -p "More: " m; echo $n$m', 'answer="More: => b"'),
  });
  const { stdout } = await cli(project, ['check', '--reporter', 'json'], {
    env: { BASH_EXEC_SYSTEM: 'darwin' },
  });
  const [large, ...rest] = JSON.parse(stdout).pages[0].blocks.map(({ output }) => output);
  expect(large.split('\n')).toHaveLength(30_001);
  expect(rest).toEqual([
    expect.stringMatching(/^\/tmp\/tmp\.\w+\n\/tmp\/app\.\w+\n$/),
    '',
    'hi',
    'Name: a\n',
    'More: b\nab\n',
  ]);
});
