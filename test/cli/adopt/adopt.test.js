import { spawn } from '@lydell/node-pty';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { cli } from '../../helpers/astro.js';
import { REPOSITORY } from '../../helpers/packages.js';
import { createProject, eventually, frontmatter } from '../../helpers/project.js';

const fence = (info, source) => `\`\`\`${info}\n${source}\n\`\`\`\n\n`;
const adopt = (project, ...flags) => cli(project, ['adopt', '--yes', ...flags]);
/** From rows of a fence's first line before and after, and its text. */
const pageOf = (rows, which) =>
  rows.map((row) => (typeof row === 'string' ? `${row}\n\n` : fence(row[which], row[2]))).join('');

test('it marks what works with what the page makes plain, says why it left the rest, and takes more later', async () => {
  const rows = [
    ['sh', 'sh exec', 'mkdir app && cd app'],
    ['console', 'console exec match', '$ echo a\na'],
    ['', 'console exec match', '$ basename "$PWD"\napp'],
    [' bash', ' bash exec prompt="> " match', '> echo b\nb'],
    ['console', 'console exec', '$ echo new\nold'],
    ['console', 'console exec', '$ echo $$\n...'],
    ['console', 'console exec match exit=3', "$ sh -c 'echo no luck; exit 3'\nno luck"],
    ['console', 'console', "$ sh -c 'echo error: no luck; exit 3'\nfine"],
    ['console', 'console', '$ false'],
    ['sh', 'sh', 'nosuch | cat'],
    ['sh', 'sh exec', 'touch ../app/here'],
    ['sh', 'sh', 'cd .. && false'],
    ['sh', 'sh', 'exit'],
    ['js title="app.js"', 'js title="app.js" exec save=app.js', 'console.log(6 * 7)'],
    ['js title="unused.js"', 'js title="unused.js"', 'x'],
    ['console', 'console exec match', '$ node app.js\n42'],
    ['sh', 'sh exec', 'nano notes'],
    ['', 'text exec edit', 'hello'],
    'Create `list.txt`:',
    ['text', 'text exec save=list.txt', 'pear'],
    ['console', 'console exec match', '$ cat notes list.txt\nhello\npear'],
    ['console', 'console exec repl match', '$ node\n...\n> 1 + 1\n2'],
    ['console', 'console', '$ true\n>>> 1'],
    ['sh', 'sh', 'touch "$PROJECT_ROOT/made"'],
    ['sh', 'sh', 'cat <file>'],
    ['sh exec=false', 'sh exec=false', 'true'],
  ];
  const last = (info) => fence(info, '$ cat ~/sample.txt\nplum');
  const project = createProject({
    'a.md': pageOf(rows, 0) + last('console'),
    'examples/sample.txt': 'plum\n',
  });
  const { exitCode, stdout } = await adopt(project);
  expect([exitCode, project.read('a.md'), project.has('made')]).toEqual([
    0,
    pageOf(rows, 1) + last('console'),
    false,
  ]);
  for (const text of [
    'no sandbox',
    '  nosuch  at a.md:44',
    "sample.txt (files: 'examples')",
    'error: no luck',
    '| - old\n    | + new',
    'varies from run to run: 1 fence',
    '12 of 21 fences made live',
  ])
    expect(stdout).toContain(text);

  project.write({ 'bash-exec.config.mjs': "export default { files: 'examples', strict: true }" });
  await adopt(project);
  expect(project.read('a.md')).toBe(pageOf(rows, 1) + last('console exec match'));
  expect(await cli(project, ['check'])).toMatchObject({
    exitCode: 0,
    stdout: expect.not.stringContaining('warning'),
  });
});

test('only fence lines change, `check` is green twice, and a second `adopt` changes nothing', async () => {
  const name = fc.constantFrom('a', 'b');
  const command = fc.oneof(
    fc.constantFrom(
      'true',
      'false',
      'nosuch',
      'ls',
      'pwd',
      'echo $RANDOM$$',
      'cd ..',
      'set -e',
      'exit 1',
      'echo $x',
      'x=1',
    ),
    fc
      .tuple(fc.constantFrom('mkdir', 'cd', 'rm -r', 'cat', 'touch', 'echo 1 >>'), name)
      .map((words) => words.join(' ')),
  );
  const block = fc.record({
    commands: fc.array(fc.tuple(command, fc.constantFrom([], ['...'], ['1'], ['a'], ['...'])), {
      minLength: 1,
      maxLength: 2,
    }),
    form: fc.constantFrom(['sh'], ['bash title="x"'], ['console', '$ '], ['', '$ '], ['bash', '> '], ['js']),
    around: fc.constantFrom(['', ''], ['- ', '  '], ['> ', '> ']),
    marker: fc.constantFrom('```', '~~~~'),
  });
  const page = fc.record({
    blocks: fc.array(block, { minLength: 2, maxLength: 8 }),
    options: fc.constantFrom(undefined, undefined, { auto: true }, { match: true, strict: true }),
    ending: fc.constantFrom('\n', '\r\n'),
  });
  const write = ({ blocks, options, ending }) =>
    [
      options ? frontmatter(options) : '',
      ...blocks.flatMap(({ commands, form: [info, prompt], around: [first, rest], marker }) => [
        first + marker + info,
        ...commands
          .flatMap(([text, output]) => (prompt ? [prompt + text, ...output] : text))
          .map((line) => rest + line),
        rest + marker,
        '\nSome *prose*.\n',
      ]),
    ]
      .join('\n')
      .replaceAll('\n', ending);
  const texts = (
    await fc.sample(page, { seed: Number(process.env.SEED ?? 21), numRuns: Number(process.env.RUNS ?? 24) })
  ).map(write);
  const project = createProject(Object.fromEntries(texts.map((text, index) => [`${index}.md`, text])));
  const read = () => texts.map((_, index) => project.read(`${index}.md`));
  expect(await adopt(project)).toMatchObject({ exitCode: 0 });
  const adopted = read();
  const withoutMarks = (text) => text.replace(/(```|~~~~)(?:console)?(.*?)(?: exec.*)?$/gm, '$1$2');
  expect(adopted.map(withoutMarks)).toEqual(texts.map(withoutMarks));
  expect([/ exec\s/, / exec.* match\s/].map((mark) => mark.test(adopted.join()))).toEqual([true, true]);
  for (const cache of ['refresh', 'true'])
    expect(await cli(project, ['check', '--cache', cache])).toMatchObject({ exitCode: 0 });
  await adopt(project);
  expect(read()).toEqual(adopted);
}, 3_600_000);

test('300 fences, of which half fail, take a few runs', async () => {
  const project = createProject();
  const fences = Array.from({ length: 300 }, (_, index) =>
    fence('sh', index % 2 ? '[ a = b ]; false' : 'true'),
  );
  project.write({ 'a.md': frontmatter({ setup: project.tally() }) + fences.join('') });
  expect((await adopt(project)).stdout).toContain('150 of 300 fences made live');
  expect(project.runs().length).toBeLessThan(8);
});

test('it keeps what is marked green, stays out of `cwd`, and leaves a page that fails already', async () => {
  const marked = fence('console exec match', '$ ls\nkept');
  const pages = (word) => ({
    'clash.md':
      fence(`sh${word}`, 'touch kept') + fence('sh', 'touch extra') + fence(`sh${word}`, 'true') + marked,
    'cwd.md': frontmatter({ cwd: '.' }) + fence('sh', 'rm -f mine.txt') + fence(`sh${word}`, 'ls'),
    'first.md': fence(`sh${word}`, 'touch made'),
    'second.md': frontmatter({ after: './first.md' }) + fence(`sh${word}`, 'cat made'),
    'early.md': fence('sh exec', 'touch n') + fence('sh', 'rm n') + fence(`sh${word}`, 'true'),
    'late.md': frontmatter({ after: './early.md' }) + fence('sh exec', 'cat n'),
    'linked.md': fence('sh exec', 'ln -s "$PROJECT_ROOT" app') + fence('sh', 'rm app/mine.txt'),
    'sourced.md': frontmatter({ setup: 'source "$PROJECT_ROOT/env.sh"' }) + fence('sh', 'rm mine.txt'),
    'broken.md': fence('sh', 'true') + fence('sh exec', 'false'),
    'deep.md': fence('sh', 'cd a/b/c') + fence('sh', 'cd ../../..'),
  });
  const start = {
    ...pages(''),
    'clash.md': pages('')['clash.md'].replace('sh\ntouch kept', 'sh exec\ntouch kept'),
  };
  const project = createProject({ ...start, 'mine.txt': '', 'env.sh': 'cd "$PROJECT_ROOT"' });
  const { exitCode, stdout } = await adopt(project);
  expect([exitCode, stdout]).toEqual([1, expect.stringContaining('broken.md was left as it is')]);
  for (const [name, text] of Object.entries(pages(' exec'))) expect(project.read(name)).toBe(text);
  expect(project.has('mine.txt')).toBe(true);
});

test('it runs nothing until it is told to', async () => {
  const project = createProject({ 'a.md': fence('sh', 'echo one\necho two'), 'mkdocs.yml': '' });
  project.write({ 'bash-exec.config.mjs': `export default { setup: '${project.tally()}' }` });
  const listed = expect.stringMatching(
    /a\.md:1 {2}will run\n {4}\| echo one\n {4}\| echo two.*warning MkDocs/s,
  );
  expect(await cli(project, ['adopt', '--list'])).toMatchObject({ exitCode: 0, stdout: listed });
  expect(await cli(project, ['adopt'])).toMatchObject({
    exitCode: 2,
    stdout: listed,
    stderr: expect.stringContaining('--yes'),
  });
  const answer = async (keys) => {
    const terminal = spawn(process.execPath, [`${REPOSITORY}/packages/cli/bin.js`, 'adopt'], {
      cwd: project.root,
    });
    let screen = '';
    terminal.onData((text) => {
      screen += text;
    });
    const ended = new Promise((resolve) => terminal.onExit(resolve));
    await eventually(() => screen).toContain('[y/N]');
    terminal.write(keys);
    await ended;
  };
  await answer('\r');
  expect(project.runs()).toEqual([]);
  await answer('y\r');
  expect(project.read('a.md')).toContain('sh exec');
});
