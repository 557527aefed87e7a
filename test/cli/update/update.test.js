import { chmodSync, lstatSync, readdirSync, statSync, symlinkSync } from 'node:fs';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { cli } from '../../helpers/astro.js';
import { createProject, fence, frontmatter } from '../../helpers/project.js';

const session = (source, meta = 'match') => `\`\`\`console exec ${meta}\n${source}\n\`\`\`\n`;

async function update(text, ...flags) {
  const project = createProject({ 'a.md': text });
  return { ...(await cli(project, ['update', ...flags])), project, text: project.read('a.md') };
}

test('only written output changes, wherever the fence stands, and `check` then passes', async () => {
  const line = fc.constantFrom(
    'a',
    '',
    '  deep',
    '> q',
    '- item',
    '<B>{x}</B>',
    '```',
    '````',
    '~~~',
    'a\tb',
    '# h',
    '---',
    'é 日',
  );
  const block = fc.record({
    container: fc.constantFrom(
      ['', ''],
      ['- ', '  '],
      ['1. ', '   '],
      ['> ', '> '],
      ['> - ', '>   '],
      ['  ', '  ', '<Tab>', '</Tab>'],
    ),
    marker: fc.constantFrom('```', '~~~'),
    isPasted: fc.boolean(),
    real: fc.array(line, { maxLength: 4 }).map((lines) => ['first', ...lines, 'last']),
    old: fc.array(fc.constantFrom('stale', 'older'), { maxLength: 2 }),
  });
  const page = fc.record({
    blocks: fc.array(block, { minLength: 1, maxLength: 3 }),
    ending: fc.constantFrom('\n', '\r\n'),
    mark: fc.constantFrom('', '\ufeff'),
  });
  const write = ({ blocks, ending, mark }, which) =>
    mark +
    blocks
      .flatMap(({ container: [first, rest, open, close], marker, isPasted, real, ...more }) => {
        const command = `printf '%s\\n' ${real.map((text) => `'${text}'`).join(' ')}`;
        const output = which === 'real' ? real : more.old;
        const longest = Math.max(
          2,
          ...output.filter((text) => text.startsWith(marker)).map(({ length }) => length),
        );
        const outer = marker[0].repeat(longest + 1);
        const lines = isPasted
          ? [`${outer}console exec match`, `me@box:~$ ${command}`, ...output, '$ true  ', outer]
          : [`${marker}sh exec match`, command, marker, '', `${outer}text exec-output`, ...output, outer];
        const placed = lines.map((text, index) =>
          text === '' ? rest.trimEnd() : (index === 0 ? first : rest) + text,
        );
        return [...(open ? [open, '', ...placed, '', close] : placed), '', 'Some  *prose*.  ', ''];
      })
      .join(ending);
  const pages = await fc.sample(page, { seed: 7, numRuns: 80 });
  const files = (which) =>
    Object.fromEntries(pages.map((each, index) => [`${index}.mdx`, write(each, which)]));
  const project = createProject(files('old'));
  expect(await cli(project, ['update'])).toMatchObject({ exitCode: 0 });
  for (const [name, text] of Object.entries(files('real'))) expect(project.read(name)).toBe(text);
  expect(await cli(project, ['check'])).toMatchObject({ exitCode: 0 });
  expect((await cli(project, ['update'])).stdout).toContain('0 updated');
});

test('wildcards that hold, remarks and exit codes stay', async () => {
  const page = (word, count) =>
    session(
      `$ echo "in $$ms"; seq 9; echo new\nin ...ms\n1\n...\n${word}\n\n# Then\n$ echo 2; false\n${count}\n[1]`,
    );
  expect(await update(page('old', 1))).toMatchObject({ exitCode: 0, text: page('new', 2) });
});

test('a block without `match` is updated if it has written output', async () => {
  const page = (word) =>
    session(`$ echo '# new'\n# ${word}\n$ echo a\na`, '') +
    session('$ echo b', '') +
    session('$ echo c\nx', 'match=false');
  expect(await update(page('old'))).toMatchObject({ exitCode: 0, text: page('new') });
});

test('output that would read back as a command leaves its block, and only that', async () => {
  const page = (word) => session("$ echo '$ touch x'\nold") + session(`$ echo new\n${word}`);
  expect(await update(page('old'))).toMatchObject({
    exitCode: 1,
    text: page('new'),
    stdout: expect.stringMatching(/a\.md:1:1: .*cannot be written/),
  });
});

test('an unexpected exit code changes nothing, unless it is to be recorded', async () => {
  const before =
    session('$ echo a\nold\n$ false\n$ true\n[2]') +
    fence('(exit 3)') +
    fence('true', 'exit=1 title="exit=1"');
  expect(await update(before)).toMatchObject({
    exitCode: 1,
    text: before,
    stdout: expect.stringContaining('--exit-codes'),
  });
  const { text, exitCode, project } = await update(before, '--exit-codes');
  expect([exitCode, text]).toEqual([
    0,
    session('$ echo a\na\n$ false\n[1]\n$ true') +
      fence('(exit 3)', 'exit=3 ') +
      fence('true', 'title="exit=1"'),
  ]);
  expect((await cli(project, ['check'])).exitCode).toBe(0);
});

test('--dry-run prints the diff and writes nothing', async () => {
  const before = session('$ echo new\nold');
  expect(await update(before, '--dry-run')).toMatchObject({
    exitCode: 1,
    text: before,
    stdout: expect.stringContaining('-old\n+new'),
  });
  expect((await update(session('$ echo new\nnew'), '--dry-run')).exitCode).toBe(0);
  expect(await update(before, '--list')).toMatchObject({ exitCode: 2, text: before });
});

test('a file that changed meanwhile is left', async () => {
  const before = session('$ echo more >>"$PROJECT_ROOT/a.md"\nold');
  expect(await update(before)).toMatchObject({
    exitCode: 1,
    text: `${before}more\n`,
    stdout: expect.stringContaining('changed while'),
  });
});

test('it writes through a link, keeps the mode, and writes no secret', async () => {
  const project = createProject({
    'real/a.txt': frontmatter({ passEnv: 'MY_TOKEN' }) + session('$ echo $MY_TOKEN\nold'),
  });
  chmodSync(project.path('real/a.txt'), 0o640);
  symlinkSync('real/a.txt', project.path('a.md'));
  await cli(project, ['update', 'a.md'], { env: { MY_TOKEN: 'hunter2' } });
  expect(project.read('real/a.txt')).toContain('\n***\n');
  expect([
    lstatSync(project.path('a.md')).isSymbolicLink(),
    statSync(project.path('a.md')).mode & 0o777,
    readdirSync(project.path('real')),
  ]).toEqual([true, 0o640, ['a.txt']]);
});

test('it fills in what a wizard and a REPL show', async () => {
  const page = (asked, sum) =>
    session(`$ read -p 'Name: ' n\n${asked}`, 'match answer="Name: => shop"') +
    session(`$ node\n...\n> 1 + 1\n${sum}\n> .exit`, 'match repl');
  expect(await update(page('old', 3))).toMatchObject({ exitCode: 0, text: page('Name: shop', 2) });
});

test('an exit code that the next command reads is not recorded', async () => {
  const before = session('$ (exit 2)\n$ echo $?\n2');
  expect(await update(before, '--exit-codes')).toMatchObject({ exitCode: 0, text: before });
});
