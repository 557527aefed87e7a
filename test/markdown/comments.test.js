import { pathToFileURL } from 'node:url';
import remarkBashExec from 'astro-bash-exec/remark';
import satteriBashExec from 'astro-bash-exec/satteri';
import remarkMdx from 'remark-mdx';
import remarkParse from 'remark-parse';
import remarkStringify from 'remark-stringify';
import { markdownToHtml, mdxToJs } from 'satteri';
import { unified } from 'unified';
import { describe, expect, test } from 'vitest';
import { mayHaveCandidates, outlineFences, readPage } from '../../packages/markdown/dist/index.js';
import { outputsOf } from '../helpers/astro.js';
import { createProject, fence } from '../helpers/project.js';
import { render } from '../helpers/remark.js';

const SCRIPT = 'secret=$(cat <<E\na:\n  b: 1\n\nE\n)';
const SHOW = fence('echo "$secret"');
const inside = (first, rest, text) => first + text.replaceAll('\n', `\n${rest}`);
const placings = (comment) => [
  ['alone', comment],
  ['with CRLF', comment.replaceAll('\n', '\r\n')],
  ['in a list', inside('1. ', '   ', comment)],
  ['in a quote', inside('> ', '> ', comment)],
];
const HTML = `<!-- bash exec\n${SCRIPT}\n-->`;
const MDX = `{/* bash exec\n${SCRIPT}\n*/}`;

const withRemark = (plugins) => async (value) => {
  const file = await unified()
    .use([remarkParse, ...plugins, [remarkBashExec, { root: createProject().root }], remarkStringify])
    .process(value);
  return [String(file), file.data.bashExec];
};
const withSatteri = (compile) => async (value) => {
  const { root } = createProject();
  const options = { mdastPlugins: [satteriBashExec({ root })], fileURL: pathToFileURL(`${root}/page`) };
  const { html, code, data } = await compile(value, options);
  return [html ?? code, data.bashExec];
};

describe.each([
  ['remark', withRemark([]), HTML],
  ['remark and MDX', withRemark([remarkMdx]), MDX],
  ['Sätteri', withSatteri(markdownToHtml), HTML],
  ['Sätteri and MDX', withSatteri(mdxToJs), MDX],
])('with %s, a comment that opens as a fence', (_, process, comment) => {
  test.each(placings(comment))('runs %s, and does not reach the page', async (_name, placed) => {
    const [built, { blocks }] = await process(`Text.\n\n${placed}\n\n${SHOW}`);
    expect(blocks).toMatchObject([
      { line: 3, status: 'passed' },
      { line: 12, output: 'a:\n  b: 1\n' },
    ]);
    expect(built).not.toMatch(/secret=|bash exec/);
  });

  test('fails the page when it is its only block', async () => {
    await expect(process(comment.replace(SCRIPT, 'false'))).rejects.toThrow('1:1: Expected exit 0');
  });
});

test.each([
  '<!--\n```bash exec\nfalse\n```\n-->',
  '<!-- ```bash exec\nfalse\n``` -->',
  '<!-- off\n<!-- bash exec\nfalse\n-->',
  '<!--\nbash exec\nfalse\n-->',
  '<!-- TODO exec summary -->',
  '<!-- bash\nfalse\n-->',
  '<!-- bash exec=false\nfalse\n-->',
  '```md\n<!-- bash exec\nfalse\n-->\n```',
  '    <!-- bash exec\n    false\n    -->',
  '<textarea>\n<!-- bash exec\nfalse\n-->\n</textarea>',
  '{/* bash exec\nfalse\n*/}',
])('%j stays off, with `auto` too', async (page) => {
  expect((await render(page, { auto: true })).report).toMatchObject({ blocks: [], warnings: [] });
});

test('the HTML around a comment stays, and the comment takes options', async () => {
  const page = `<div>\n<!-- json exec save=a.json\n{}\n-->\n<!-- sh exec exit=3\ncat a.json; exit 3 -->\n</div>`;
  const [html, { blocks }] = await withSatteri(markdownToHtml)(page);
  expect([html.trim(), blocks[1]]).toEqual([
    '<div>\n</div>',
    { line: 5, status: 'passed', exitCode: 3, output: '{}\n' },
  ]);
});

test('the output fence of a comment shows its real output', async () => {
  const { html } = await render('<!-- bash exec\necho new\n-->\n\n```text exec-output\nold\n```');
  expect(outputsOf(html)).toEqual(['new']);
});

test('the quick looks at a file know comments too', () => {
  expect([HTML, MDX, '<!-- exec summary -->'].map((text) => mayHaveCandidates(text))).toEqual([
    true,
    true,
    false,
  ]);
  expect(outlineFences(`<!--\n${fence('off')}-->\n<!-- x -->\n${MDX}\n${fence('on')}`)).toMatchObject([
    { line: 8, source: expect.stringContaining(SCRIPT) },
    { line: 16, source: 'on\n' },
  ]);
});

describe('under Docusaurus', () => {
  const TABS = `<Tabs>\n<TabItem value="a">\n${fence('false')}</TabItem>\n</Tabs>\n`;
  const read = async (text, pageFormat = 'mdx') =>
    (await readPage('/page.md', text, { pageFormat })).fences.map(({ line, source }) => [line, source]);

  test.each(placings(HTML))('an HTML comment runs %s', async (_, placed) => {
    const fences = await read(`# é {#id} <!-- */ { -->\n\n${placed}\n\n<!--\n${fence('off')}-->\n${TABS}`);
    expect(fences.map(([line, source]) => [line, source.replaceAll('\r', '')])).toEqual([
      [3, SCRIPT],
      [20, 'false'],
    ]);
  });

  test('the site or the page may ask for plain Markdown', async () => {
    expect([await read(TABS, 'detect'), await read(`---\nmdx:\n  format: md\n---\n${TABS}`)]).toEqual([
      [],
      [],
    ]);
  });

  test('`mdx-code-block` is unwrapped', async () => {
    expect(await read('````mdx-code-block\n```bash exec\na\n```\n````')).toEqual([[2, 'a']]);
  });

  test('a file that is not MDX is read as Markdown, unless that would lose a block', async () => {
    expect(await read(`<br>\n\n${fence('a')}`)).toEqual([[3, 'a']]);
    await expect(read(`<br>\n\n${TABS}`)).rejects.toThrow('closing tag');
  });
});
