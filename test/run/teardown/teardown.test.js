import { describe, expect, test } from 'vitest';
import { createProject, eventually, fence, frontmatter } from '../../helpers/project.js';
import { render } from '../../helpers/remark.js';
import { createRunner } from '../../helpers/runner.js';

/** A teardown that fails, and so shows what it printed, unless `condition` holds. */
const expecting = (condition) => `echo "in $PWD, v is \${v-unset}"; ${condition}`;

describe('it has the folder and variables of the last finished command, after', () => {
  const ENDINGS = [
    ['true', ''],
    ['false', ''],
    ['exit 1', 'exit=1'],
    ['set -e; false', ''],
    ['sleep 600', 'timeout=700ms'],
    ['echo bad; sleep 600', 'forbid=bad'],
    ['kill -KILL $$', 'exit=any'],
    ['kill -SEGV $$', ''],
    ['exec true', ''],
    ['trap "cd /; v=trap" EXIT; exit', ''],
    ['set -u; echo $nothing', ''],
  ];
  const LAYOUTS = {
    blocks: (end, meta) => fence('mkdir demo && cd demo\nv=1') + fence(end, meta),
    'one line': (end, meta) => fence(`mkdir demo && cd demo && if true; then v=1; ${end}; fi`, meta),
  };
  describe.each(Object.keys(LAYOUTS))('%s that end in', (layout) => {
    test.each(ENDINGS)('%j', async (end, meta) => {
      const project = createProject({ 'mine.txt': '' });
      const { blocks } = await render(LAYOUTS[layout](end, meta), {
        project,
        cwd: '.',
        teardown: `echo noise; rm -f ./*.txt; ${project.tally('${PWD##*/} $v')}`,
      });
      expect([project.runs(), project.has('mine.txt')]).toEqual([['demo 1'], true]);
      expect(blocks.at(-1).output).not.toContain('noise');
    });
  });
});

test.each([
  ['a syntax error', fence('cd /usr; v=1') + fence('fi')],
  ['a stalled shell', fence('cd /usr; v=1') + fence('set -n')],
  ['a failed side trip', fence('cd /usr; v=1') + fence('cd /; v=2; exit 1', 'fork')],
  ['a side trip that timed out', fence('cd /usr; v=1') + fence('cd /; sleep 600', 'fork=a timeout=300ms')],
  ['a failure in another session', fence('cd /usr; v=1') + fence('cd /; v=2; exit 1', 'session=b')],
  ['blocks that all name a session', fence('v=2', 'session=a') + fence('cd /usr; v=1; exit', 'session=b')],
  ['a second shell', fence('v=2; exit') + fence('cd /usr; v=1; exit')],
  ['a changed $PWD', fence('cd /usr; v=1; PWD=/; exit')],
  ['an unset $PWD', fence('cd /usr; v=1; unset PWD; set -u; exit')],
  ['an exit at the keyboard', fence('cd /usr; read -p "v: " v; exit', 'answer="v: => 1"')],
  ['a job that crashed', fence('cd /usr; v=1') + fence('exit 3', 'background ready=up')],
])('and after %s', async (_, page) => {
  const project = createProject();
  await render(page, { project, teardown: project.tally('$(pwd -P) $v') });
  expect(project.runs()).toEqual(['/usr 1']);
});

test.each([
  ['it is all that ran', 'cd /usr; v=1', fence('set -e; false')],
  ['it failed', 'cd /usr; v=1; false', fence('true')],
  ['it ended the shell', 'cd /usr; v=1; exit', fence('true')],
  ['it fails in a second shell', 'mkdir once && cd /usr && v=1', fence('exit') + fence('true')],
  ['every block is a side trip', 'cd /usr; v=1', fence('cd /; v=2', 'fork')],
])('it has what `setup` left, if %s', async (_, setup, page) => {
  const project = createProject();
  await render(page, { project, setup, teardown: project.tally('$PWD $v') });
  expect(project.runs()).toEqual(['/usr 1']);
});

test('functions, arrays, odd values and the last job come along, and `set -e` does not', async () => {
  const { error } = await render(
    fence(`mkdir $'a\\nb'; cd $'a\\nb'; touch here; list=(x 'y z'); v=$'"\\n$\\''; export E=1; unset LINES`) +
      fence('sleep 600', 'background') +
      fence("check() { [[ ${list[1]}$v == $'y z\"\\n$\\'' ]]; }; set -e; false", 'exit=1'),
    {
      teardown: expecting(
        'false; check && test -e here && printenv E && ! printenv LINES && kill $BACKGROUND_PID',
      ),
    },
  );
  expect(error).toBeUndefined();
});

test.each(['rmdir ../demo', 'mv ../demo ../other; rmdir ../other'])(
  'after %j it runs, in no folder that has files',
  async (removal) => {
    const project = createProject({ 'mine.txt': '' });
    const { error } = await render(fence(`mkdir demo; cd demo; v=1\n${removal} && exit`), {
      project,
      cwd: '.',
      teardown: expecting('rm -f ./*.txt; test $v = 1 && ! touch new'),
    });
    expect([error, project.has('mine.txt')]).toEqual([undefined, true]);
  },
);

describe('an unset variable', () => {
  const later = fence('WORK=$PWD/work');
  test.each([
    ['a failure', fence('false') + later],
    ['`set -e`', fence('set -e; false') + later],
    ['a timeout', fence('sleep 600', 'timeout=200ms') + later],
    ['an expected exit', fence('exit 1; WORK=w', 'exit=1')],
    ['a block was left out', fence('true') + fence('WORK=w', 'requires=no-such-program')],
    ['a shell was replaced', later + fence('exit') + fence('true')],
    ['a failure in a side trip', fence('WORK=w; false', 'fork')],
    ['a failure, under an EXIT trap', fence('trap "exit 0" EXIT; false') + later],
  ])('stops it after %s', async (_, page) => {
    const project = createProject();
    const { error } = await render(page, {
      project,
      teardown: `${project.tally('"rm -rf $WORK/*"')}\n${project.tally('next')}`,
    });
    expect([project.runs(), error.message]).toEqual([[], expect.stringContaining('It stopped at $WORK')]);
  });

  test('is empty on a page that ran to its end, and in the EXIT trap of one that did not', async () => {
    const project = createProject();
    await render(fence('true'), { project, teardown: project.tally('a$WORK') });
    await render(fence(`trap '${project.tally('b$WORK')}' EXIT; false`), { project, teardown: 'true' });
    expect(project.runs()).toEqual(['a', 'b']);
  });
});

test('in a series, a page that was never reached has no teardown, and each gets what the one before left', async () => {
  const project = createProject();
  const page = (name, after, source) =>
    frontmatter({ after, teardown: `${project.tally(`${name} $PWD $v`)}; v=${name}; exit` }) + fence(source);
  project.write({
    'a.md': page('a', undefined, 'cd /usr; v=1'),
    'b.md': page('b', './a.md', 'exit 1'),
    'c.md': page('c', './b.md', 'cd /'),
  });
  await createRunner(project).check('c.md');
  expect(project.runs()).toEqual(['b /usr 1', 'a /usr b']);
});

test('a command that timed out has been stopped before it runs', async () => {
  const project = createProject();
  await render(fence('while :; do touch made; done', 'timeout=300ms'), {
    project,
    teardown: `rm -f made; sleep 0.1; ${project.tally('"[$(ls)]"')}`,
  });
  expect(project.runs()).toEqual(['[]']);
});

test('it runs when the run is cancelled, and then its failure is a warning', async () => {
  const project = createProject();
  project.write({ 'a.md': fence(`v=1; ${project.tally('up')}; sleep 600`) });
  const controller = new AbortController();
  const { check, events } = createRunner(project, { teardown: `${project.tally('down$v')}; false` });
  const checking = check('a.md', controller.signal);
  await eventually(project.runs).toEqual(['up']);
  controller.abort();
  await checking;
  expect(project.runs()).toEqual(['up', 'down1']);
  expect(events).toContainEqual({
    type: 'warning',
    message: expect.stringMatching(/^a\.md: `teardown` failed/),
  });
});

test.each([
  ['echo why; false', /`teardown` failed.*got exit 1\. Fix the `teardown` option.*\| why/s],
  ['sleep 600', /`teardown` failed.*Timed out after 300ms\./],
])('%j fails the page, every time', async (teardown, message) => {
  const project = createProject();
  for (const _ of [1, 2])
    expect((await render(fence('true'), { project, teardown, timeout: '300ms' })).error.message).toMatch(
      message,
    );
});

test.each(['command() { :; }', 'builtin() { :; }', 'ulimit -f 0'])(
  'after %j, keeping the state changes no exit code, and no folder is guessed',
  async (source) => {
    const project = createProject({ 'mine.txt': '' });
    const { outputs } = await render(
      fence(`${source}\nmkdir demo; cd demo; (exit 3); echo $?; false`, 'exit=1') + fence('exit'),
      { project, cwd: '.', teardown: 'rm -f ./*.txt' },
    );
    expect([outputs[0], project.has('mine.txt')]).toEqual(['3\n', true]);
  },
);
