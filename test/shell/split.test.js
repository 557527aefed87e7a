import { expect, test } from 'vitest';
import { extractPrompted } from '../../packages/shell/dist/syntax/prompts.js';
import { splitCommands } from '../../packages/shell/dist/syntax/split.js';

const split = (source) => splitCommands(source).map(({ start, end }) => source.slice(start, end));

test.each([
  [['a; b &\n', 'c # d\n']],
  [['# above\n\na\n', '# between\nb\n# below\n']],
  [['cat <<A; cat <<B\na\nA\nb\nB\n', 'next\n']],
  [['if x; then cat <<A; fi\nfi\nA\n', 'next\n']],
  [['x=$(cat <<A\n)\nA\n)\n', 'next\n']],
  [['a \\\n b\n', 'a; \\\nb\n', 'a |\n\n b &&\n c\n']],
  [['echo "a\n\nb" \'\n\'\n', 'ls !(a|b)\n']],
])('splits into %j', (commands) => {
  expect(split(commands.join(''))).toEqual(commands);
});

test.each(['echo "a\n', 'if x; then\n', 'cat <<A\nb\n', 'a |\n', 'a \\\n', 'fi\nb\n'])(
  '%j is left unparsed',
  (rest) => {
    expect(splitCommands(`ok\n${rest}`)).toMatchObject([
      { end: 3, parsed: true },
      { start: 3, parsed: false },
    ]);
  },
);

test.each([
  ['old output goes', '$ ls\na  b\n\n$ pwd\n/x', 'ls\npwd'],
  ['comments stay', '# first\n$ ls\n#no-space\n# second\n$ pwd', '# first\nls\n# second\npwd'],
  [
    'continuations lose their prompt',
    '$ for x in 1; do\n>   echo $x\n> done\n1',
    'for x in 1; do\n  echo $x\ndone',
  ],
  ['continuations need no prompt', '$ echo a \\\n  b\na b', 'echo a \\\n  b'],
  ['a prompted heredoc', '$ cat <<E\n> a\n>\n> E\na', 'cat <<E\na\n\nE'],
  ['a bare heredoc keeps > and $', '$ cat <<E\n> quote\n$ ls\n# h\nE\nold', 'cat <<E\n> quote\n$ ls\n# h\nE'],
  ['output may start with >', '$ npm test\n> pkg@1 test\n$ ls', 'npm test\nls'],
  ['output may be invalid bash', "$ echo \\\n  a\nit's (broken\n$ ls", 'echo \\\n  a\nls'],
  ['indented prompts', '  $ ls\n  a\n    $ b\n  $ pwd', 'ls\npwd'],
  ['an unfinished command is kept for bash', '$ echo "a\nb\n$ ls', 'echo "a\nb\nls'],
])('in a pasted session, %s', (_, pasted, script) => {
  expect(extractPrompted(pasted).script).toBe(script);
});

test('5,000 lines split, as commands or as one heredoc', () => {
  const lines = Array.from({ length: 5000 }, (_, index) => `echo ${index}`);
  expect(split(`${lines.join('\n')}\n`)).toHaveLength(5000);
  expect(split(`cat <<E\n${lines.join('\n')}\nE\n`)).toHaveLength(1);
  expect(extractPrompted(`$ cat <<E\n$ ${lines.join('\n$ ')}\nE\nold`).origins).toHaveLength(5002);
  expect(extractPrompted(lines.map((line) => `$ ${line}\nold`).join('\n')).script).toBe(lines.join('\n'));
});
