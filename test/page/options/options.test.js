import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseMeta } from '../../../packages/page/dist/options/meta.js';
import { createProject, fence, frontmatter } from '../../helpers/project.js';
import { render } from '../../helpers/remark.js';

describe('fence meta', () => {
  test.each([
    ['exit=1', { exit: [1] }],
    ['exit="0, 1"', { exit: [0, 1] }],
    ["exit='nonzero'", { exit: 'nonzero' }],
    ['timeout=500ms', { timeout: 500 }],
    ['timeout=1.5', { timeout: 1500 }],
    ['timeout=2m', { timeout: 120_000 }],
    ['timeout=9999h', { timeout: 2 ** 31 - 1 }],
    ['hide strict=false cache=off', { hide: true, strict: false, cache: false }],
    ['hide=source maxLines=5', { hide: 'source', maxLines: 5 }],
    ['expect="a \\"b\\"" expect=/c [/]\\/ d/i expect="/e/"', { expect: ['a "b"', /c [/]\/ d/i, '/e/'] }],
    ['forbid=/usr/bin', { forbid: ['/usr/bin'] }],
    ['stdin="a\\nb\\\\n"', { stdin: 'a\nb\\n' }],
    ['background ready=8080', { background: true, ready: 8080 }],
    ['background ready="8080"', { background: true, ready: '8080' }],
    ['inputs=/a inputs=src/*.{js,ts} inputs=b/', { inputs: ['/a', 'src/*.{js,ts}', 'b/'] }],
    ['session=2', { session: '2' }],
  ])('%s', (meta, options) => {
    expect(parseMeta(`exec ${meta}`)).toEqual({ exec: true, options, rest: [], errors: [], warnings: [] });
  });

  test.each([
    ['exec="true"', true],
    ['exec="1"', true],
    ["exec='on'", true],
    ['exec="false"', false],
    ['title="how to exec things"', undefined],
    ['title=“how to exec things”', undefined],
    ['"an exec marker" /an exec one/', undefined],
    ['executable no-exec', undefined],
  ])('in %s, exec is %s', (meta, exec) => {
    expect(parseMeta(meta).exec).toBe(exec);
  });

  test.each([
    ['exit=banana', "`exit` cannot be 'banana'. Use a code from 0 to 255"],
    ['exit=256', '`exit` cannot be'],
    ['exit = 1', 'Write exit=…, with no space'],
    ['timeout=-1', "`timeout` cannot be '-1'. Use a time above 0"],
    ['timeout=0', '`timeout` cannot be'],
    ['maxLines=0', '`maxLines` cannot be'],
    ['hide=all', 'Use hide, hide=source or hide=output'],
    ['expect=""', '`expect` cannot be'],
    ['expect=/(/', 'Invalid regular expression'],
    ['expect="open', 'do not pair up'],
    ['expect=“two words”', 'curly quotes'],
    ['exit=‘1’', 'curly quotes'],
    ['exit=1 exit=2', 'given twice'],
    ['ready=80', 'Add `background`'],
    ['background ready=70000', '`ready` cannot be'],
    ['save=a exit=1', 'does not work with `save`'],
    ['cache=refresh', 'Use true or false'],
    ['exec=banana', '`exec` cannot be'],
  ])('%s is an error at its line, and nothing on the page runs', async (meta, message) => {
    const project = createProject();
    const { blocks, error } = await render(fence(project.tally()) + fence('true', meta), { project });
    expect(blocks).toMatchObject([
      { status: 'skipped' },
      { status: 'failed', line: 5, message: expect.stringContaining(message) },
    ]);
    expect(error.line).toBe(5);
    expect(project.runs()).toEqual([]);
  });

  test.each([
    ['exti=1', 'Did you mean `exit`?'],
    ['timout=5s', 'Did you mean `timeout`?'],
    ['returncode=1', 'Did you mean `exit`?'],
    ['max-lines=3', 'Did you mean `maxLines`?'],
    ['cwd=.', "under `exec:` in the page's frontmatter"],
    ['title=“Hi”', 'curly quotes'],
  ])('%s gets a warning', (meta, warning) => {
    expect(parseMeta(`exec ${meta}`)).toMatchObject({
      errors: [],
      warnings: [expect.stringContaining(warning)],
    });
  });

  const THEIRS = [
    'title="a b"',
    "title='exec exit=1'",
    '{2-3, 5}',
    'ins={1}',
    'del=/a b/',
    '"a mark"',
    'frame=none',
    'wrap',
    'showLineNumbers',
    'lang="js"',
  ];

  test('in any order and spacing, ours is read and the rest is passed on as written', () => {
    const text = fc.string({ unit: fc.constantFrom(...'ab "\'\\/={}“é'), minLength: 1 });
    const property = fc.property(
      fc.shuffledSubarray([...THEIRS, 'exec', 'EXPECT', 'exit=2'], { minLength: THEIRS.length + 3 }),
      text,
      fc.constantFrom('"', "'"),
      fc.constantFrom(' ', '  ', '\t'),
      (words, value, quote, space) => {
        const quoted = quote + value.replace(/[\\"']/g, '\\$&') + quote;
        const meta = parseMeta(
          words.map((word) => (word === 'EXPECT' ? `expect=${quoted}` : word)).join(space),
        );
        const rest = words.filter((word) => THEIRS.includes(word));
        expect(meta).toEqual({
          exec: true,
          options: { exit: [2], expect: [value] },
          rest,
          errors: [],
          warnings: [],
        });
      },
    );
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  test('no text makes it throw or lose a character', () => {
    const property = fc.property(fc.string({ unit: fc.constantFrom(...'ab =\\/"\'{}[]“”') }), (text) => {
      expect(parseMeta(text).rest.join('').replaceAll(' ', '')).toBe(text.replaceAll(' ', ''));
    });
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });
});

test('the nearest level wins, and lists add up', async () => {
  const page = frontmatter({
    strict: false,
    env: { B: 2, C: true },
    setup: 'order+=page',
    replace: { pattern: 'y', with: 'z' },
  });
  const { blocks } = await render(
    page + fence('false\necho $A $B $C $order x') + fence('false\ntrue', 'strict'),
    {
      strict: true,
      env: { A: 1, B: 1 },
      setup: 'order=site-',
      replace: [{ pattern: 'x', with: 'y' }],
    },
  );
  expect(blocks).toMatchObject([
    { status: 'passed', output: '1 2 true site-page z\n' },
    { status: 'failed' },
  ]);
});

test.each([
  ['exec:\n  timout: 5', 'Did you mean `timeout`?'],
  ['exec:\n  tty: maybe', "`tty` cannot be 'maybe'. Use true or false."],
  ['exec:\n  shell: zsh', 'Set it in `bashExec({ … })`'],
  ['exec:\n  replace: { pattern: "/(/", with: x }', 'a valid regex'],
  ['exec: true', 'must be a map'],
  ['exec: [oops', 'not valid YAML'],
])('the frontmatter %j is an error at its line', async (yaml, message) => {
  const { error } = await render(`---\ntitle: T\n${yaml}\n---\n\n${fence('true')}`);
  expect(error).toMatchObject({ line: 3, message: expect.stringContaining(message) });
});

test('a bad site option is an error even on a page with no blocks, and shows no value of env', async () => {
  await expect(render('Prose.', { concurrency: 0 })).rejects.toThrow(
    '`concurrency` cannot be 0. Use a whole number above 0.',
  );
  await expect(render('Prose.', { env: { TOKEN: 'hunter2', B: null } })).rejects.toThrow(
    'cannot be this map (TOKEN, B).',
  );
});

test('past a limit, the page fails without running', async () => {
  expect((await render(fence(`: ${'x'.repeat(1024 * 1024)}`))).blocks[0].message).toContain('1 MiB');
  const { blocks } = await render(fence(':').repeat(10_001));
  expect([blocks[0].status, blocks[10_000].message]).toEqual([
    'skipped',
    expect.stringContaining('10,000 blocks'),
  ]);
});
