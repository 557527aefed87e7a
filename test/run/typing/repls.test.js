import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { needsProgram } from '../../helpers/machine.js';
import { fence } from '../../helpers/project.js';
import { render } from '../../helpers/remark.js';

const session = (source, meta = 'repl strict match') => fence(source, meta, 'console');
const python = (lines) => ['python3', `$ python3 -q\n${lines}`];
const node = (lines) => ['bash', `$ node\n...\n${lines}`];
const sqlite = (lines) => ['sqlite3', `$ sqlite3\n...\n${lines}`];

test.for([
  python('>>> def f(): return 1\n>>> f()\n1'),
  python('>>> for i in range(2): print(i)\n...\n0\n1\n>>> i\n1'),
  python('>>> for i in range(2):\n...     print(i)\n0\n1'),
  python('>>> len("""a\n...\n... b""")\n4'),
  python('>>> 1 / 0\nTraceback (most recent call last):\n  ...\nZeroDivisionError: division by zero'),
  python('>>> print("ValueError: caught")\n...'),
  python(`>>> len("${'x'.repeat(100)}")\n100\n>>> [0]\n[0]`),
  python('>>> next(iter([]))\n...\nStopIteration'),
  node('> nosuch\nUncaught ReferenceError: ...'),
  sqlite('sqlite> CREATE TABLE t (\n(x1...> a INTEGER\n(x1...> );\nsqlite> SELECT count(*) FROM t;\n0'),
])('%j: %j passes as it is written', async ([program, source], context) => {
  needsProgram(context, program);
  expect(await render(session(source))).toMatchObject({ error: undefined, warnings: [] });
});

test.for([
  [...python('>>> import nosuch'), 3],
  [...python('>>> 1\n1\n>>> 1 +* 2\n...'), 5],
  [...python('>>> nosuch\nTraceback (most recent call last):\nZeroDivisionError: division by zero'), 3],
  [...node('> nosuch\n> 1'), 4],
  [...node('> void Promise.reject(new Error("late"))'), 4],
  [...sqlite('sqlite> SELECT * FROM nosuch;\nsqlite> .exit 0'), 4],
  ['bash', '$ bash --norc\nme@box:~$ git status\nme@box:~$ true', 3],
  ['bash', '$ bash --norc\nme@box:~$ nosuch\nme@box:~$ true', 3],
])('%j: %j has a hidden failure', async ([program, source, line], context) => {
  needsProgram(context, program);
  const { warnings } = await render(session(source, 'repl exit=any'));
  expect(warnings).toMatchObject([{ line }]);
  const [, error] = /show: "(.*)"\. Fix/.exec(warnings[0].message);
  const lines = source.split('\n').toSpliced(line - 1, 0, error);
  expect((await render(session(lines.join('\n'), 'repl strict exit=any'))).error).toBeUndefined();
});

test.each([
  ['repl="> "', '$ node\n> nosuch', 'Uncaught ReferenceError'],
  ['repl', `$ sh -c 'printf ">>> "; while read a; do printf "... "; done'\n>>> f(`, 'never ran'],
])('%s with %j fails under `strict`', async (meta, source, message) => {
  expect((await render(session(source, `strict ${meta}`))).error.message).toContain(message);
});

describe('an inner shell', () => {
  test.each([session('$ bash --norc\nme@prod:~$ true'), session('$ ssh -p 22 prod', '')])(
    'does not go on in the block after %j',
    async (first) => {
      const { error, blocks } = await render(first + session('me@prod:~$ true'));
      expect([error.message, blocks[0].status]).toEqual([
        expect.stringContaining('ended with the block on line 1'),
        'skipped',
      ]);
    },
  );

  const start = '$ env INSIDE=1 bash --norc';

  test.each([
    ['repl', `${start}\nroot@3f2a9c:/# x=2; echo $INSIDE\n1\n$ echo "[$x]"\n[]`],
    ['repl', `${start}\nroot@a:/# cat <<E\n> $INSIDE\n> E\n1\nroot@a:/# exit\nexit\n$ echo "[$INSIDE]"\n[]`],
    ['repl', `me@box:~$ env INSIDE=1 bash --norc\nroot@a:/# true\n$ echo $INSIDE\n1`],
    ['repl', `${start}\nroot@a:/# sh\n$ echo $INSIDE\n1\n$ exit\nroot@a:/# echo b\nb`],
    ['repl="root@box:/# "', `${start}\nroot@box:/# echo $INSIDE\n1`],
  ])('with %s takes its own lines of %j', async (meta, source) => {
    expect(await render(session(source, `strict match ${meta}`))).toMatchObject({
      error: undefined,
      warnings: [],
    });
  });

  test.each([
    ['$ true\nroot@box:/# touch "$PROJECT_ROOT/made"', 'No prompt came'],
    [`${start}\nme@a:~$ true\nroot@b:/# touch "$PROJECT_ROOT/made"`, 'meant for root@b'],
  ])('that does not start gets nothing: %j', async (source, message) => {
    const { error, file } = await render(session(source, 'repl'));
    expect([error.message, readdirSync(file.dirname).includes('made')]).toEqual([
      expect.stringContaining(message),
      false,
    ]);
  });
});
