import { describe, expect, test } from 'vitest';
import { createProject, fence } from '../../helpers/project.js';
import { render } from '../../helpers/remark.js';

const session = (source, meta = 'strict match') => fence(source, meta, 'console');
const plain = (info, source) => `\`\`\`${info}\n${source}\n\`\`\`\n\n`;

describe('a prompt that counts when a fence starts with it', () => {
  test.each([
    ['me@mac shop % ', '(venv) me@mac my src % '],
    ['Laptop:shop me$ ', 'Laptop:~ me$ '],
    ['bash-5.2$ ', 'bash-5.2$ '],
    ['~/shop $ ', '/tmp $ '],
    ['~/shop (main) $ ', '~$ '],
    ['(venv)$ ', '$ '],
    ['➜  shop git:(main) ', '➜  shop git:(main) ✗ '],
    ['➜  ~ ', '➜  src '],
    ['> ', '> '],
  ])('%j, and then %j', async (first, second) => {
    const source = `${first}echo a\na\n${second}echo b\nb`;
    for (const lang of first === '> ' ? ['console'] : ['console', 'bash'])
      expect(await render(fence(source, 'strict match', lang))).toMatchObject({
        error: undefined,
        warnings: [],
        outputs: ['a\nb\n'],
      });
    expect((await render(session(`${first}false`))).blocks[0].message).toContain('got exit 1');
  });

  test.each([
    session('Laptop:shop me$ echo "a.txt:costs 5$ each"\na.txt:costs 5$ each'),
    session("> printf '> a@1.0.0 test\\n> nosuch\\n'\n> a@1.0.0 test\n> nosuch"),
    fence('/bin/echo $ nosuch', 'strict'),
  ])('is not seen where there is none: %j', async (page) => {
    expect(await render(page)).toMatchObject({ error: undefined, warnings: [] });
  });
});

describe('a `bash` fence that starts with >', () => {
  test('is an error before anything runs, and the cure works', async () => {
    const project = createProject();
    const page = (meta) => fence(project.tally()) + fence('> echo made', meta);
    expect((await render(page(''), { project })).error.message).toContain('prompt="> "');
    expect(project.runs()).toEqual([]);
    expect((await render(page('prompt="> "'))).outputs[1]).toBe('made\n');
  });

  test.each(['> log', '> out.txt echo a', '> ./out echo a', '> log; ls', '> log # empty it', '>log echo a'])(
    '%j is a redirection',
    async (source) => {
      expect((await render(fence(source))).error).toBeUndefined();
    },
  );
});

describe('a change of user@host', () => {
  test.each(['$ ', 'me@box:~$ '])('after %j is an error before anything runs', async (prompt) => {
    const project = createProject();
    const source = `${prompt}true\nroot@3f.a:/# ${project.tally()}`;
    const { error } = await render(session(source), { project });
    expect([error.line, project.runs()]).toEqual([3, []]);
    const [cure] = /prompt=\S+\//.exec(error.message);
    expect((await render(session(source, cure), { project })).error).toBeUndefined();
    expect(project.runs()).toEqual(['ran']);
  });

  test('is none if the account only comes back', async () => {
    const page = session('me@box:~$ true\n$ true\n[me@box src]$ true');
    expect((await render(page)).error).toBeUndefined();
  });
});

test.each([
  ['PS C:\\> dir', 'console', true],
  ['# apt install x', 'console', true],
  ['# only a remark', 'bash', false],
])('%j runs nothing, which under `strict` fails a %s fence: %s', async (source, lang, fails) => {
  expect((await render(fence(source, 'strict', lang))).error !== undefined).toBe(fails);
});

describe('written output', () => {
  const options = { match: true, outputFences: 'output' };

  test('is compared across `edit` and `save` fences', async () => {
    const page = (word) =>
      session('$ nano a\n$ cat a', '') +
      fence('new', 'edit', 'text') +
      fence('x', 'save=b', 'text') +
      plain('output', word);
    expect((await render(page('new'), options)).error).toBeUndefined();
    expect((await render(page('wrong'), options)).blocks[0].status).toBe('failed');
  });

  test.each([plain('sh exec=false', 'ls'), plain('sh', 'ls'), plain('', '$ ls')])(
    'does not reach across %j',
    async (between) => {
      const page = `${fence('echo a')}Or:\n\n${between}${plain('text exec-output', 'other')}`;
      expect(await render(page, options)).toMatchObject({
        error: undefined,
        warnings: [{ message: expect.stringContaining('on line 7, do not run') }],
      });
    },
  );
});

test.each([
  ["$ echo '[0]'\n[0]", true],
  ["$ echo '[3]'; (exit 3)\n[3]\n[3]", true],
  ["$ echo '[3]'; (exit 3)\n[3]", false],
  ['$ echo a\na\n$\n$ echo b\nb', true],
  ['$ for i in 1; do\n>   echo in stock\n> done\nin stock', true],
])('%j passes: %s', async (source, passes) => {
  expect((await render(session(source))).error === undefined).toBe(passes);
});

test.each([
  ['exact', 'a... b', 'a... b', true],
  ['exact', 'a... not b', 'a... b', false],
  ['exact', 'a\\nb', '...', false],
  ['unordered', 'a\\nb\\na', 'b\na\na', true],
  ['unordered', 'a\\nb\\na', 'b\nb\na', false],
  ['unordered', 'ab\\nac', 'a...\n...b', true],
  ['unordered', 'a\\nb\\nc', 'c\n...', true],
  ['unordered', 'a\\nb', 'b', false],
  ['exact,unordered', 'a...\\nb', 'b\na...', true],
  ['unordered,exact', 'ax\\nb', 'b\na...', false],
])('match=%s: %j against %j passes: %s', async (mode, real, written, passes) => {
  const page = session(`$ printf '${real}\\n'\n${written}`, `match=${mode}`);
  expect((await render(page)).error === undefined).toBe(passes);
});
