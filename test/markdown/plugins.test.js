import { pathToFileURL } from 'node:url';
import remarkBashExec from 'astro-bash-exec/remark';
import satteriBashExec from 'astro-bash-exec/satteri';
import remarkParse from 'remark-parse';
import remarkStringify from 'remark-stringify';
import { markdownToHtml } from 'satteri';
import { codeToHast } from 'shiki';
import { unified } from 'unified';
import { visit } from 'unist-util-visit';
import { describe, expect, test } from 'vitest';
import { outputsOf, textOf } from '../helpers/astro.js';
import { createProject, fence, frontmatter } from '../helpers/project.js';
import { render } from '../helpers/remark.js';

async function renderWithSatteri(markdown, { project = createProject() } = {}) {
  const { html, data } = await markdownToHtml(markdown, {
    mdastPlugins: [satteriBashExec({ root: project.root })],
    fileURL: pathToFileURL(project.path('page.md')),
    features: { frontmatter: true },
  });
  return { html, report: data.bashExec, ...data.bashExec };
}

/** The code nodes that a highlighter would get. */
async function codeNodes(markdown, options) {
  const found = [];
  const collect = (tree) =>
    visit(tree, { tagName: 'code' }, ({ properties, data, children }) => {
      found.push([properties.className[0], data?.meta, children[0].value]);
    });
  await render(markdown, { rehype: [() => collect], ...options });
  return found;
}

describe.each([
  ['remark', render],
  ['Sätteri', renderWithSatteri],
])('%s', (_, process) => {
  test('gives the card and the report', async () => {
    const { html, report } = await process(
      `${frontmatter({ env: { A: 'hi' } })}Text.\n\n${fence('echo $A; false', 'exit=1')}`,
    );
    expect(html.replace(/\n(?=<|$)/g, '')).toBe(
      '<p>Text.</p><div class="bash-exec not-content" data-status="passed" data-exit-code="1">' +
        '<pre><code class="language-bash">echo $A; false</code></pre>' +
        '<div class="bash-exec-output"><pre><code class="language-plaintext">hi</code></pre></div>' +
        '<div class="bash-exec-exit"><p data-pagefind-ignore="all">exit 1 · expected</p></div></div>',
    );
    expect(report).toEqual({
      path: 'page.md',
      cached: false,
      blocks: [{ line: 7, status: 'passed', exitCode: 1, output: 'hi\n' }],
      warnings: [],
    });
  });

  const CLEAN = '```bash exec expect="a\\"b" expect=/\\(x\\)$/\ncat <<-E\n\ta"b\t(x)\n\tE\n```\n';
  const prefix = (first, rest) => first + CLEAN.trimEnd().replaceAll('\n', `\n${rest}`);

  test.each([
    ['CRLF', CLEAN.replaceAll('\n', '\r\n')],
    ['a byte-order mark', `\ufeff${CLEAN}`],
    ['capitals', CLEAN.replace('bash', 'Bash')],
    ['sh', CLEAN.replace('bash', 'sh')],
    ['tildes', CLEAN.replaceAll('```', '~~~~~')],
    ['a space before the language', CLEAN.replace('bash', ' bash')],
    ['single quotes', CLEAN.replace('"a\\"b"', "'a\"b'")],
    ['a quote around it', prefix('> ', '> ')],
    ['a list around it', prefix('1.  ', '    ')],
    ['no closing fence', CLEAN.replace(/```\n$/, '')],
  ])('gives the same result with %s', async (_name, markdown) => {
    const { blocks } = await process(markdown, { project: createProject({}, { name: 'dossier d’été' }) });
    expect(blocks).toEqual([{ line: 1, status: 'passed', exitCode: 0, output: 'a"b\t(x)\n' }]);
  });

  test.each([
    ['```bash\nfalse\n```', undefined],
    ['```bash exec="false"\nfalse\n```', undefined],
    ['```bash title="exec"\nfalse\n```', undefined],
    ['````md\n```bash exec\nfalse\n```\n````', undefined],
    ['```python exec\nfalse\n```', 'does not run `python`'],
    ['```exec\nfalse\n```', 'Write `bash exec`'],
    ['```bash Exec\nfalse\n```', 'Did you mean `exec`?'],
    ['```bash exce\nfalse\n```', 'Did you mean `exec`?'],
  ])('leaves %j alone', async (markdown, warning) => {
    const { html, report } = await process(markdown);
    expect(report).toMatchObject({
      path: 'page.md',
      blocks: [],
      warnings: warning ? [{ line: 1, message: expect.stringContaining(warning) }] : [],
    });
    expect(html).not.toContain('class="bash-exec');
  });

  test('runs blocks in the order of the page at any depth, and leaves the fences between them', async () => {
    const step = (word) => `\`\`\`bash exec\nall+=${word}; echo $all\n\`\`\``;
    const inside = (first, rest, text) => first + text.replaceAll('\n', `\n${rest}`);
    const { html } = await process(
      [
        inside('> - ', '>   ', step('a')),
        '```js\nplain\n```',
        step('b'),
        inside('1. ', '   ', `${step('c')}\n${step('d')}`),
        step('e'),
      ].join('\n\n'),
    );
    expect(outputsOf(html)).toEqual(['a', 'ab', 'abc', 'abcd', 'abcde']);
    expect(html).toContain('<code class="language-js">plain');
  });

  test('hides what it is told to, and shows no empty box', async () => {
    const { html } = await process(
      fence('echo A#', 'hide') +
        fence('echo B#', 'hide=source') +
        fence('echo C#', 'hide=output') +
        fence(': D#'),
    );
    expect(textOf(html).replaceAll('\n', '')).toBe('OutputB#exit 0echo C#exit 0: D#exit 0');
    expect(outputsOf(html)).toEqual(['B#']);
  });

  test('shows a pasted session as a transcript with real output', async () => {
    const { html, blocks } = await process(
      fence('# Greet\n$ echo hi \\\n> there\nstale\n$ cd .\n$ (exit 2)\n$ echo $?\n# Done', '', 'console'),
    );
    const shown = textOf(html.replace(/<(code|div)[^>]*bash-exec-frame.*?<\/code>|<span>\$ /gs, ''));
    expect(shown.replace(/\s+/g, '')).toBe('#Greetechohi\\therehitherecd.(exit2)exit2echo$?2#Doneexit0');
    expect(outputsOf(html)).toEqual(['hi there', '2']);
    expect(blocks[0].output).toBe('hi there\n2\n');
  });

  test('keeps output as text', async () => {
    const { html } = await process(fence("printf '%s\\n' '```' '</script><b>{x}' '# no *title*'"));
    expect(outputsOf(html)).toEqual(['```\n</script><b>{x}\n# no *title*']);
    expect(html).not.toMatch(/<\/script>|<b>/);
  });
});

test('Sätteri throws when a block fails', async () => {
  await expect(renderWithSatteri(`Text.\n\n${fence('false')}`)).rejects.toThrow(
    'page.md:3:1: Expected exit 0',
  );
});

test('a console fence with no prompt is run as commands', async () => {
  expect((await render(fence('false', '', 'console'))).blocks[0].status).toBe('failed');
});

test('`save` without `exec` warns on a page that has blocks', async () => {
  expect((await render(`${fence(':')}\`\`\`json save=a\n{}\n\`\`\``)).warnings).toEqual([
    { line: 5, message: expect.stringContaining('Add `exec`') },
  ]);
});

test('the highlighter gets its own meta, and the language of the output', async () => {
  expect(await codeNodes(fence('echo {}', 'title="a\\*b" exit=0 {2-3} output=json frame=none'))).toEqual([
    ['language-bash', 'title="a*b" {2-3} frame=none', 'echo {}\n'],
    ['language-json', undefined, '{}\n'],
  ]);
});

test('in a transcript, marked lines follow their commands', async () => {
  expect(
    (await codeNodes(fence('$ : a\nold\n$ : b \\\n> c', 'title=T {4}'))).map(([, meta]) => meta),
  ).toEqual(['title=T {3}']);
});

test('16, 256 and 24-bit colours go through Shiki when it is in the pipeline, and become spans when not', async () => {
  const page = fence("printf '\\e[31ma\\e[38;5;208mb\\e[38;2;1;2;3mc'");
  const rehypeShiki = () => async (tree) => {
    const [pre] = tree.children[0].children[1].children[0].children;
    const [{ properties, children }] = pre.children;
    const lang = properties.className[0].replace('language-', '');
    Object.assign(pre, (await codeToHast(children[0].value, { lang, theme: 'nord' })).children[0]);
  };
  expect((await render(page, { rehype: [rehypeShiki] })).html).toMatch(
    /#bf616a">a<.*#ff8700">b<.*#010203">c</i,
  );
  expect((await render(page)).html).toMatch(/ansi-1,[^"]+">a<.*rgb\(255,135,0\)">b<.*rgb\(1,2,3\)">c</);
  expect((await codeNodes(page, { ansi: true }))[1][0]).toBe('language-ansi');
});

test('a pipeline that ends in Markdown works, with no file', async () => {
  const file = await unified()
    .use(remarkParse)
    .use(remarkBashExec, { root: createProject().root })
    .use(remarkStringify)
    .process(fence('echo hi'));
  expect(String(file)).toBe('```bash\necho hi\n```\n\n```plaintext\nhi\n```\n\nexit 0\n');
});
