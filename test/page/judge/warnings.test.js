import { expect, test } from 'vitest';
import { cli } from '../../helpers/astro.js';
import { createProject, fence, frontmatter } from '../../helpers/project.js';
import { render } from '../../helpers/remark.js';

const session = (source, meta) => fence(source, meta, 'console');
const bare = (info) => `\`\`\`${info}\nfalse\n\`\`\`\n`;

test.each([
  [session('# nosuch install'), 1, 'every line is a comment'],
  [session('λ ls\ntouch x'), 1, 'no line starts with a prompt'],
  [session('PS C:\\> dir'), 1, 'no line starts with a prompt'],
  [session('$ true\nsqlite> selct 1;'), 3, 'Add `repl`'],
  [session('$ true\nold\n>>> 1 + 1'), 4, 'Add `repl`'],
  [session('$ true\n~/app $ nosuch'), 3, 'name its own in `prompt`'],
  [bare('bash {exec}'), 1, 'Write `bash exec`'],
  [bare('{bash exec}'), 1, 'Write `bash exec`'],
  [bare('bash,exec'), 1, 'Write `bash exec`'],
  [bare('{.sh .exec}'), 1, 'Write `sh exec`'],
  [fence('true', 'skip'), 1, 'runs all the same'],
  [fence('true', 'if=linux'), 1, 'runs all the same'],
  [fence('true', 'os=mac'), 1, 'runs all the same'],
  [fence('set -e; mkdir app; cd app') + fence('false', 'exit=1') + fence('pwd'), 9, '`set -e` ended'],
  [
    frontmatter({ replace: { pattern: '/home/user/', with: '/srv/' } }) + fence('echo ~/a'),
    2,
    "'/\\/home\\/user\\//'",
  ],
])('%j warns at line %i', async (page, line, message) => {
  expect(await render(page)).toMatchObject({
    error: undefined,
    warnings: [{ line, message: expect.stringContaining(message) }],
  });
});

test.each([
  session('$ echo "sqlite> select 1;"\nsqlite> select 1;'),
  session('$ true\n> pkg@1 test\n100% done\ntotal $ 5'),
  bare('bash title="docker exec"'),
  bare('js {exec}'),
  fence('exit 1', 'exit=1') + fence('pwd'),
  frontmatter({ replace: { pattern: '/\\/home\\/user\\//', with: '/srv/' } }) + fence('echo ~/a'),
])('%j does not', async (page) => {
  expect(await render(page)).toMatchObject({ error: undefined, warnings: [] });
});

test('a Markdoc page is not passed over in silence', async () => {
  const { stdout, exitCode } = await cli(createProject({ 'a.mdoc': `Text\n\n${fence('exit 3')}` }), [
    'check',
  ]);
  expect([exitCode, stdout]).toEqual([0, expect.stringMatching(/a\.mdoc:3:1: .*does not read Markdoc/)]);
});

test.each([
  [{ cwd: '.' }, 'cd /usr; exit', 'pwd', [5]],
  [{ cwd: '.' }, 'cd /usr; (exit)', 'pwd', []],
  [{ cwd: '.' }, 'cd /usr; exit', 'cd /usr', []],
  [{ cwd: '.' }, 'exit', 'pwd', []],
  [{}, 'cd /usr; exit', 'pwd', []],
])(
  'with %j, %j and then %j warn at lines %j of a new shell among the author’s files',
  async (options, first, second, lines) => {
    const { warnings } = await render(fence(first) + fence(second), options);
    expect(warnings.map(({ line, message }) => [line, message])).toEqual(
      lines.map((line) => [line, expect.stringContaining('among your own files')]),
    );
  },
);
