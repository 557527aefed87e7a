import { expect, test } from 'vitest';
import { createProject, fence, isAlive } from '../../helpers/project.js';
import { render } from '../../helpers/remark.js';

const SET_UP = `mkdir -p app/empty; cd app; echo a >f; chmod 751 f; ln -s "$PWD/f" link; ln f hard; echo t >$TMPDIR/t
git init -q; git add .; git commit -qm one; umask 027; set -o pipefail; shopt -s nullglob
v=$'x\\ny'; export E=1; list=(a 'b c'); readonly R=1; unset LINES; f() { echo "f $v"; }; alias hi='echo hi'`;
const LOOK = `pwd; ls -l | cut -c1-13; cat link $TMPDIR/t; git diff-index --quiet HEAD; echo "clean $?"; git log --format=%s
f; hi; printenv E; echo "\${list[1]} $R \${LINES-unset}" none*; umask; set -o | grep pipefail`;
const SPOIL =
  'echo b >f; git commit -qam two; rm $TMPDIR/t; v=2; E=2; unset -f f; cd /; umask 0; rm -rf ~/app';

test('a side trip starts from exactly the page’s state, and leaves none of its own', async () => {
  const page = fence(SET_UP) + fence(LOOK, 'fork') + fence(SPOIL, 'fork') + fence(LOOK, 'fork') + fence(LOOK);
  const { outputs, error } = await render(page, { stable: true });
  expect(error).toBeUndefined();
  expect(outputs[4]).toContain('clean 0\none\nf x\ny\nhi\n1\nb c 1 unset\n0027');
  expect([outputs[1], outputs[3]]).toEqual([outputs[4], outputs[4]]);
});

test('blocks of one name go on from each other, whatever lies between', async () => {
  const add = (word, meta) => fence(`echo ${word} >>log; v+=${word}; echo $v $(cat log)`, meta);
  const { outputs } = await render(
    add('0') + add('a', 'fork=npm') + add('b', 'fork=pnpm') + add('1') + add('c', 'fork=npm') + add('2'),
  );
  expect(outputs).toEqual(['0 0\n', '0a 0 a\n', '0b 0 b\n', '01 0 1\n', '0ac 0 a c\n', '012 0 1 2\n']);
});

test('its jobs, traps, sessions and saved files end with it, and the page’s go on', async () => {
  const project = createProject();
  const { outputs, error } = await render(
    fence('trap "echo page" EXIT') +
      fence('s=1', 'session=two') +
      fence('text', 'save=f fork=x', 'txt') +
      fence(`sleep 600 & ${project.tally('$!')}; echo up; wait`, 'background ready=up fork=x') +
      fence('trap "echo trip" EXIT; echo $s; cat f', 'session=two fork=x') +
      fence('ls'),
    { project },
  );
  expect([error, outputs.slice(4), project.runs().map(isAlive)]).toEqual([
    undefined,
    ['1\ntext\ntrip\n', 'page\n'],
    [false],
  ]);
});

test('a failure in it fails the page, and with `cwd` nothing runs', async () => {
  expect(
    (await render(fence('sleep 600', 'fork=a timeout=200ms') + fence('true', 'fork=a'))).blocks,
  ).toMatchObject([{ status: 'failed' }, { status: 'skipped' }]);
  const { blocks } = await render(fence('true') + fence('true', 'fork'), { cwd: '.' });
  expect(blocks).toMatchObject([
    { status: 'skipped' },
    { message: expect.stringContaining('`fork` does not work with `cwd`') },
  ]);
});
