import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { promptsOf } from '../../../packages/page/dist/session/prompts.js';
import { readSession } from '../../../packages/page/dist/session/read.js';
import { textOf } from '../../helpers/astro.js';
import { createProject, fence } from '../../helpers/project.js';
import { render } from '../../helpers/remark.js';

const read = (pasted, prompt) =>
  readSession(pasted.split('\n'), promptsOf(pasted.split('\n'), prompt), { keepsRemarks: true });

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
  ['% counts only if it comes first', '$ ls\n% Total\n❯ choice', 'ls'],
  ['and then it does', '% ls\na\n% pwd', 'ls\npwd'],
  ['a last prompt is nothing', '❯ ls\na\n❯', 'ls'],
])('in a pasted session, %s', (_, pasted, script) => {
  expect(read(pasted).script).toBe(script);
});

test('5,000 lines are read, as commands or as one heredoc', () => {
  const lines = Array.from({ length: 5000 }, (_, index) => `echo ${index}`);
  expect(read(`$ cat <<E\n$ ${lines.join('\n$ ')}\nE\nold`).origins).toHaveLength(5002);
  expect(read(lines.map((line) => `$ ${line}\nold`).join('\n')).script).toBe(lines.join('\n'));
});

test('any session gives back its commands, and its output as written', () => {
  const exchange = fc.record({
    prompt: fc.constantFrom(
      '$ ',
      '(venv) $ ',
      'me@box:~/a b$ ',
      '(a) (b) me@box:/srv$ ',
      '[me@box app]$ ',
      'me@box:/# ',
      'db=> ',
    ),
    command: fc.constantFrom(
      'ls',
      'echo "$ a" # b',
      'echo a \\\n  b',
      'cat <<E\n# h\ntext\nE',
      'for i in 1; do\n  :\ndone',
      "echo 'a\n\nb'",
      'a |\n  b',
    ),
    continuation: fc.constantFrom('', '> '),
    output: fc.array(
      fc.constantFrom(
        "it's",
        '> x',
        '% 5',
        '$5',
        ' $ x',
        '"',
        'fi',
        'git@host:a/b.git (push)',
        '(1 row)',
        'a \\',
        '[1]',
        'in stock',
        '# Title\ntext',
      ),
      { maxLength: 3 },
    ),
    remark: fc.constantFrom([], [''], ['', '# Next']),
  });
  fc.assert(
    fc.property(
      fc.array(exchange, { minLength: 1, maxLength: 5 }),
      fc.constantFrom('', '  '),
      (exchanges, indent) => {
        exchanges[0].prompt = 'me@box:~$ ';
        const pasted = exchanges
          .flatMap(({ prompt, command, continuation, output, remark }) => [
            prompt + command.replaceAll('\n', `\n${continuation}`),
            ...output,
            ...remark,
          ])
          .join('\n');
        const session = read(pasted.replace(/^/gm, indent), 'db=> ');
        expect(
          session.exchanges.map(({ command, from, to }) => [
            command,
            session.lines.slice(from, to).join('\n'),
          ]),
        ).toEqual(exchanges.map(({ command, output }) => [command, output.join('\n')]));
      },
    ),
    { seed: 11, numRuns: 500 },
  );
});

test.each([
  ['user@host:~$ echo hi\ntouch by-accident\n(env) $ ls', '', 'console'],
  ['# echo hi\ntouch by-accident\n# ls', 'prompt="# "', 'sh-session'],
  ['a> echo hi\ntouch by-accident\nb> ls', 'prompt="/\\w> /"'.replaceAll('"', ''), 'shellscript'],
])('%j runs its commands and not its old output', async (source, meta, lang) => {
  expect(await render(fence(source, meta, lang))).toMatchObject({ outputs: ['hi\n'], warnings: [] });
});

test.each(['', 'match=false'])(
  'old output that starts with # is not published, and a remark is',
  async (meta) => {
    const project = createProject({ 'a.md': '# New title\n' });
    const page = fence(
      '$ cat a.md\n# Old title\n\n# Remark\n$ echo a\n# Older\ntext\n$ cat a.md\n# Oldest',
      meta,
      'console',
    );
    const text = textOf((await render(page, { project, files: 'a.md' })).html);
    expect(text).not.toContain('Old');
    expect(text).toMatch(/# New title\s*# Remark\s*\$ echo a\s*a\s*\$ cat a.md\s*# New title/);
  },
);
