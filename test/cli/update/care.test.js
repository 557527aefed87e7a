import { chmodSync, chownSync, linkSync, readdirSync, statSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { cli } from '../../helpers/astro.js';
import { createProject, fence, frontmatter } from '../../helpers/project.js';

const session = (source, meta = 'match') => `\`\`\`console exec${meta && ` ${meta}`}\n${source}\n\`\`\`\n\n`;
const MATCH = frontmatter({ match: true });

/** One run for many pages, since starting the command line is the slow part. */
async function updateAll(pages, ...flags) {
  const project = createProject(Object.fromEntries(pages.map((text, index) => [`p${index}.md`, text])));
  const result = await cli(project, ['update', ...flags]);
  const errorsOf = (index) =>
    result.stdout
      .split(/^(?=error |warning )/m)
      .filter((part) => part.startsWith(`error p${index}.md`))
      .join('');
  const texts = pages.map((_, index) => project.read(`p${index}.md`));
  return { ...result, project, texts, errors: pages.map((_, index) => errorsOf(index)) };
}

test('a block with a line that may be input, or with a hidden failure, is left with the cure', async () => {
  const cases = [
    ['$ node\n> 1 + 1\n2', 'Add `repl`'],
    ['$ true\n>>> 1 + 1\n2', 'Add `repl`'],
    ...['(venv)$ ls', '➜ ls', ' $ ls', 'me@mac shop % ls', '% ls', 'bash-5.2$ ls', '> ls'].map((line) => [
      `$ echo a\na\n${line}`,
      'name its own in `prompt`',
    ]),
    ['$ printf a\na$ ls', 'name its own in `prompt`'],
    ['$ echo new\n# remark\nold', 'move it above the command'],
    ['$ echo new\nnew\n\n### Exercise\nsolution', 'move it above the command'],
    ["$ printf '# Title\\nnew\\n'\nold\n# remark\n$ true", 'move it above the command'],
    ["$ printf 'Name: '; read n || true\nName: shop", 'add an `answer`'],
    ['$ cat > notes\nhello', 'use a heredoc'],
    ['$ sh\nfalse', 'use a heredoc'],
    ...['cd shop', '$cat nope', '  && cat nope', '  | sort'].map((line) => [
      `$ mkdir shop\n${line}`,
      'give it the prompt',
    ]),
    ...['// Now list them', '(output trimmed)', 'a   # note this', 'b <- the name'].map((line) => [
      `$ echo a\n${line}`,
      'looks like a comment',
    ]),
    ['$ nosuch | cat\nold', 'hidden failure on line 2'],
  ];
  const pages = cases.map(([source]) => session(source));
  expect(await updateAll(pages)).toMatchObject({
    exitCode: 1,
    texts: pages,
    errors: cases.map(([, cure]) => expect.stringContaining(cure)),
  });
});

test('what it writes stays a test', async () => {
  const cases = [
    [session('$ echo Checking... ok\nold'), session('$ echo Checking... ok\nChecking... ok', 'match=exact')],
    [
      session('$ echo ...\nold', 'match=unordered title="a"'),
      session('$ echo ...\n...', 'match=exact,unordered title="a"'),
    ],
    [MATCH + session('$ true\nhello', ''), MATCH + session('$ true')],
    ...[
      ['Built 4 pages in 12 ms', 'Built 3 pages in ... ms', 'Built 4 pages in ... ms'],
      ['id=a9f3 has 2 files', 'id=a... has 1 file', 'id=a... has 2 files'],
      ['error: no luck', 'Built 3 pages in ... ms', 'error: no luck'],
      ['[0]', '[4]', '[0]'],
      ['> new', '> old', '> new'],
    ].map(([real, ...both]) => both.map((written) => session(`$ echo '${real}'\n${written}`))),
    ['[1]', '[ 1 ]'].map((list) => session(`$ node\n...\n> [1]\n${list}`, 'match repl')),
    ['c\nx\na', 'c\nb\na'].map((lines) => session(`$ printf 'a\\nb\\nc\\n'\n${lines}`, 'match=unordered')),
    ['old', '2'].map((sum) =>
      session(`$ bash --norc\nroot@a:/#  echo 2\n${sum}\nroot@a:/# true`, 'match repl'),
    ),
  ];
  const { project, ...result } = await updateAll(cases.map(([before]) => before));
  expect(result).toMatchObject({ exitCode: 0, texts: cases.map(([, after]) => after) });
  expect((await cli(project, ['check'])).exitCode).toBe(0);
});

test('real dots beside a wildcard are not written', async () => {
  const page = session('$ echo $$; echo Checking... ok\n...\n$ echo Waiting...\nold');
  expect(await updateAll([page])).toMatchObject({
    exitCode: 1,
    texts: [page],
    errors: [expect.stringContaining('match=exact')],
  });
});

test('--exit-codes lists what it records', async () => {
  const before = [session('$ echo a; echo oops; (exit 3)\nold'), fence('false\ntrue', 'match')];
  expect(await updateAll(before, '--exit-codes')).toMatchObject({
    exitCode: 0,
    texts: [session('$ echo a; echo oops; (exit 3)\na\noops\n[3]'), fence('false\ntrue', 'match exit=0,1')],
    stdout: expect.stringMatching(/p0\.md:2: exit 3: oops\n.*p1\.md:2: exit 1: \(no output\)/s),
  });
});

test('--exit-codes makes no broken page green, and does not go on in one', async () => {
  const witness = createProject();
  const after = fence(witness.tally());
  const pages = [
    fence('nosuch'),
    session('$ nosuch\n$ true'),
    fence('touch x; ./x'),
    fence('sh -c "kill $\\$"'),
    fence('cd build'),
    session('$ cd build 2>/dev/null\n$ true'),
    fence('cd build\nfalse'),
    fence('false', 'retry=200ms'),
  ].map((page) => page + after);
  const result = await updateAll(pages, '--exit-codes');
  expect(result).toMatchObject({ exitCode: 1, texts: pages });
  for (const error of result.errors) expect(error).toMatch(/never recorded|hidden failure/);
  expect(witness.runs()).toEqual([]);
});

test("--exit-codes opens no way past a failure in the author's files", async () => {
  const [inCwd, remove] = [frontmatter({ cwd: '.' }), fence('rm "$PROJECT_ROOT/mine.txt"')];
  const pages = {
    'a.md': inCwd + fence('false') + remove,
    'b.md': fence('cd "$PROJECT_ROOT"') + fence('false') + remove,
    'e.md': fence('false') + remove,
    'f.md': fence('ln -s "$PROJECT_ROOT" app') + fence('false') + fence('rm app/mine.txt'),
    'g.md': frontmatter({ passEnv: 'HOME' }) + fence('false') + fence('rm ~/mine.txt'),
    'c.md': inCwd + fence('false'),
    'd.md': frontmatter({ after: './c.md' }) + remove,
  };
  const project = createProject({ ...pages, 'last.md': inCwd + fence('false'), 'mine.txt': '' });
  const { exitCode, stdout } = await cli(project, ['update', '--exit-codes'], {
    env: { HOME: project.root },
  });
  expect([exitCode, project.has('mine.txt'), stdout.match(/write it yourself/g).length]).toEqual([
    1,
    true,
    6,
  ]);
  for (const [name, text] of Object.entries(pages)) expect(project.read(name)).toBe(text);
  expect(project.read('last.md')).toContain('exit=1');
});

test('--exit-codes waits as `retry` does', async () => {
  const page = session('$ ((++tries == 3)) && echo ready\nready', 'match retry=30s');
  expect(await updateAll([page], '--exit-codes')).toMatchObject({ exitCode: 0, texts: [page] });
});

test('--exit-codes stores nothing past a broken page, and mends a series in order', async () => {
  const project = createProject({
    'a.md': fence('false') + fence('(exit 2)'),
    'b.md': frontmatter({ after: './a.md' }) + fence('(exit 3)'),
    'c.md': frontmatter({ after: './b.md' }) + session('$ echo new\nold'),
  });
  expect((await cli(project, ['update', '--exit-codes', 'c.md'])).exitCode).toBe(1);
  expect((await cli(project, ['check', 'c.md'])).stdout).toContain('waits for a.md');
  expect((await cli(project, ['update', '--exit-codes'])).stdout).toContain('3 updated, 0 failed');
  expect((await cli(project, ['check'])).exitCode).toBe(0);
});

test('it does not write from a frozen cache', async () => {
  const { project } = await updateAll([session('$ echo new\nnew')]);
  project.write({ 'p0.md': session('$ echo new\nold') });
  const { exitCode, stdout } = await cli(project, ['update', '--cache', 'frozen']);
  expect([exitCode, project.read('p0.md')]).toEqual([1, session('$ echo new\nold')]);
  expect(stdout).toContain('--cache true');
  expect((await cli(project, ['update', '--cache', 'true'])).exitCode).toBe(0);
});

test('it keeps the owner and the links of a file, and leaves a read-only one', async () => {
  const [before, after] = ['old', 'new'].map((word) => session(`$ echo new\n${word}`));
  const project = createProject({ 'a.md': before, 'owned.md': before, 'locked.md': before });
  linkSync(project.path('a.md'), project.path('hard.md'));
  symlinkSync('owned.md', project.path('soft.md'));
  chmodSync(project.path('locked.md'), 0o444);
  if (process.getuid() === 0) chownSync(project.path('owned.md'), 1234, 1234);
  const { uid, gid } = statSync(project.path('owned.md'));
  const { stdout } = await cli(project, ['update', 'a.md', 'hard.md', 'owned.md', 'soft.md', 'locked.md']);
  expect(stdout).toMatch(/locked\.md:1:1: This file is read-only.*2 updated, 1 failed/s);
  expect(['a.md', 'hard.md', 'owned.md', 'locked.md'].map(project.read)).toEqual([
    after,
    after,
    after,
    before,
  ]);
  expect([statSync(project.path('a.md')).nlink, statSync(project.path('owned.md'))]).toMatchObject([
    2,
    { uid, gid },
  ]);
  expect(readdirSync(project.root).filter((name) => name.endsWith('.tmp'))).toEqual([]);
});
