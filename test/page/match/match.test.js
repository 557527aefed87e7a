import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { agrees, diffLines } from '../../../packages/core/dist/index.js';
import { cli, outputsOf, textOf } from '../../helpers/astro.js';
import { createProject, fence, frontmatter } from '../../helpers/project.js';
import { render } from '../../helpers/remark.js';

const session = (source, meta = 'match') => fence(source, meta, 'console');
const plain = (info, source) => `\`\`\`${info}\n${source}\n\`\`\`\n\n`;

test.each([
  '$ echo took 3ms\ntook ...ms',
  '$ seq 5\n1\n...\n5',
  '$ seq 2\n1\n...\n2\n...',
  "$ printf '\\n\\e[31ma\\e[0m\\tb  \\n\\n'\na       b",
  '$ false\n[1]\n$ true',
  '$ echo a; (exit 3)\na\n[3]',
  '$ nosuch\n...not found\n[127]\n$ true',
  "$ echo '[1]'\n[1]",
  '$ false\n$ echo $?\n1',
  '$ echo a\na\n\n# Then\n$ echo "# b"\n# b\n# And\n$ true\n$',
])('%j matches', async (source) => {
  expect(await render(session(source, 'match strict'))).toMatchObject({ error: undefined, warnings: [] });
});

test.each([
  ['$ seq 3\n1\n9\n3', 3, '  1\n- 9\n+ 2\n  3'],
  ['$ true\n$ echo a', 3, '+ a'],
  ['$ seq 9\n1\n...\n8', 3, '  ...\n  8\n+ 9'],
  ['$ echo "# New"\n# Old', 3, '- # Old\n+ # New'],
])('%j fails at line %i with a diff', async (source, line, diff) => {
  const { blocks, error } = await render(session(source));
  expect(blocks[0]).toMatchObject({ status: 'failed', mismatches: [{ line, diff }] });
  expect(error.line).toBe(line);
});

test.each([
  [
    '$ grep x /dev/null\n[1]\n$ cat typo.txt\n...\n$ true',
    'Expected exit 0 from this command, but got exit 1',
  ],
  ['$ true\n[1]', 'Expected exit 1 from this command, but got exit 0'],
  ['$ (exit 2)\n[1]', 'the line [2]'],
])('%j fails on its exit code', async (source, message) => {
  expect((await render(session(source))).blocks[0].message).toContain(message);
});

test('a block with no written output is compared only if it says `match` itself', async () => {
  expect((await render(session('$ echo a', '') + fence('echo b'), { match: true })).error).toBeUndefined();
  expect((await render(fence('echo b', 'match'))).blocks[0].status).toBe('failed');
});

test('written output is judged, not run', async () => {
  const project = createProject();
  const check = (written) =>
    render(session(`$ ${project.tally()}; echo '# a'\n${written}`) + fence('true'), { project });
  expect((await check('wrong')).blocks.map(({ status }) => status)).toEqual(['failed', 'passed']);
  expect(await check('# a')).toMatchObject({ cached: true, error: undefined });
  expect(await check('# b')).toMatchObject({ cached: true, blocks: [{ status: 'failed' }, {}] });
  expect(project.runs()).toHaveLength(1);
  expect((await check('wrong')).cached).toBe(false);
});

describe('an output fence', () => {
  test('that follows directly goes into the card, in its language', async () => {
    const { html } = await render(fence('echo \'{"a":1}\'') + plain('json exec-output', 'old'));
    expect([outputsOf(html), html.match(/language-json/g), html.includes('old')]).toEqual([
      ['{"a":1}'],
      ['language-json'],
      false,
    ]);
  });

  test('further down gets the real output where it stood', async () => {
    const { html } = await render(
      `${fence('echo $((6 * 7))')}You see:\n\n${plain('text exec-output', 'old')}`,
    );
    expect(textOf(html)).toMatch(/exit 0\s*You see:\s*Output\s*42\s*$/);
  });

  test('can be named by its language, and is compared at its own line', async () => {
    const page = fence('echo a') + plain('output', 'b');
    expect((await render(page, { outputFences: 'output', match: true })).blocks[0].mismatches).toEqual([
      { line: 6, diff: '- b\n+ a' },
    ]);
    expect((await render(page, { match: true })).error).toBeUndefined();
  });

  test('with no block says so', async () => {
    expect((await render(plain('text exec-output', 'a'))).warnings).toMatchObject([{ line: 1 }]);
  });
});

describe('auto', () => {
  const page =
    plain('sh', 'echo a') +
    plain('bash exec=false', 'false') +
    plain('js', 'x') +
    plain('console', '$ echo b\nold');

  test.each([
    [page, { auto: true }, 2],
    [frontmatter({ auto: true }) + page, {}, 2],
    [frontmatter({ auto: false }) + page, { auto: true }, 0],
    [page, { auto: ['docs/**/*.md'] }, 2],
    [page, { auto: 'docs' }, 2],
    [page, { auto: ['docs', '!docs/a.md'] }, 0],
    [page, { auto: 'other/*' }, 0],
  ])('%#', async (text, options, count) => {
    expect((await render(text, { path: 'docs/a.md', ...options })).outputs).toEqual(
      ['a\n', 'b\n'].slice(0, count),
    );
  });

  test('--list shows every line that would run, and runs none', async () => {
    const project = createProject();
    project.write({ 'a.md': frontmatter({ auto: true }) + plain('bash', `${project.tally()}\nrm -r build`) });
    expect((await cli(project, ['check', '--list'])).stdout).toMatch(
      /a\.md:5:1 {2}\(auto\) echo ran.*\n {4}\| rm -r build/,
    );
    expect(project.runs()).toEqual([]);
  });
});

test.each([
  ['pretty', /a\.md:3:1: The written output.*\n {2}\| - b\n {2}\| \+ a/],
  ['github', /::error file=a\.md,line=3,.*%0A- b%0A\+ a/],
  ['json', /"line": 3,\s*"diff": "- b\\n\+ a"/],
  ['junit', /<failure type="match".*a\.md:3:1.*- b&#10;.*\+ a/],
])('the %s report has the diff', async (reporter, expected) => {
  const { stdout, exitCode } = await cli(createProject({ 'a.md': session('$ echo a\nb') }), [
    'check',
    '--reporter',
    reporter,
  ]);
  expect([exitCode, stdout]).toEqual([1, expect.stringMatching(expected)]);
});

test('matching agrees with a regex, and a diff leads from the written lines to ones that match', () => {
  const lines = (...choices) => fc.array(fc.constantFrom(...choices), { maxLength: 6 });
  fc.assert(
    fc.property(
      lines('a', 'b', 'ab', '...', 'a...', '...b...', 'a...a'),
      lines('a', 'b', 'ab', 'aba', 'c'),
      (written, real) => {
        const source = written
          .map((line) => (line === '...' ? '(?:.*\n)*' : `${line.replaceAll('...', '.*')}\n`))
          .join('');
        expect(agrees(written, real)).toBe(
          new RegExp(`^${source}$`).test(real.map((line) => `${line}\n`).join('')),
        );
        const without = (sign) =>
          diffLines(written, real).flatMap(([own, line]) => (own === sign ? [] : line));
        expect([without('+'), agrees(without('-'), real)]).toEqual([written, true]);
      },
    ),
    { seed: 3, numRuns: 2000 },
  );
});
