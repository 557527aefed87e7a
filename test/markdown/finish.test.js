import remarkBashExec from 'astro-bash-exec/remark';
import remarkParse from 'remark-parse';
import remarkStringify from 'remark-stringify';
import { createHighlighter } from 'shiki';
import { unified } from 'unified';
import { visit } from 'unist-util-visit';
import { beforeAll, expect, test } from 'vitest';
import { outputsOf, textOf } from '../helpers/astro.js';
import { createProject, fence } from '../helpers/project.js';
import { render } from '../helpers/remark.js';

let shiki;
beforeAll(async () => {
  shiki = await createHighlighter({ themes: ['github-light', 'github-dark'], langs: ['bash', 'json'] });
  return () => shiki.dispose();
});

/** A rehype plugin that puts what `draw` returns in place of each code block. */
function theme(name, draw) {
  const plugin = () => (tree) =>
    visit(tree, { tagName: 'pre' }, ({ children: [code] }, index, parent) => {
      if (code.tagName !== 'code') return;
      const lang = code.properties.className[0].replace('language-', '');
      parent.children[index] = draw(code.children[0].value.replace(/\n$/, ''), lang);
      return 'skip';
    });
  return [Object.defineProperty(plugin, 'name', { value: name })];
}
const h = (tagName, properties, ...children) => ({
  type: 'element',
  tagName,
  properties,
  children: children.map((value) => (typeof value === 'string' ? { type: 'text', value } : value)),
});
const dual = (text, lang) =>
  shiki.codeToHast(text, {
    lang,
    themes: { light: 'github-light', dark: 'github-dark' },
    defaultColor: false,
  }).children[0];
const labelled = (text, lang) =>
  h(
    'figure',
    { dataLanguage: lang },
    h('b', {}, `label ${lang}`),
    dual(text, lang),
    h('button', { dataCode: text }),
  );

/** The transcript as a reader without styles gets it. */
const shown = (html) => textOf(/<code[^>]*copy-ignore.*?<\/pre>/s.exec(html)[0]).trimEnd();
const SCRIPT = '# Start\ncat <<E\n  a: "1\n\nb"\nE\n\n(exit 2)\necho "x\ny"';
const SHOWN =
  '# Start\n$ cat <<E\n  a: "1\n\nb"\nE\n  a: "1\n\nb"\n\n$ (exit 2)\nexit 2\n$ echo "x\ny"\nx\ny';

test.each([
  ['no highlighter', []],
  ['Shiki', theme('rehypeShiki', dual)],
  ['a token over all lines', theme('prism', (text) => h('pre', {}, h('code', {}, h('span', {}, text))))],
])('with %s, a transcript is one block with each result under its command', async (_, rehype) => {
  const { html } = await render(fence(SCRIPT, 'transcript exit=0,2'), { rehype });
  expect(shown(html)).toBe(SHOWN);
  expect(html.match(/<pre/g)).toHaveLength(1);
  expect(textOf(/<code.*?<\/code>/s.exec(html)[0]).trimEnd()).toBe(SCRIPT);
});

test('results keep their place when the highlighter drops lines or cuts their ends', async () => {
  const dropping = (text, lang) => dual(text.replace(/^#.*\n| #.*/gm, '').trim(), lang);
  const script = '\n# [!code focus]\necho a # [!code ++]\n# [!code focus]\necho b';
  const { html } = await render(fence(script, 'transcript'), { rehype: theme('rehypeShiki', dropping) });
  expect(shown(html)).toBe('$ echo a\na\n$ echo b\nb');
});

test('a card has one label and one button, and output keeps the colours of both themes', async () => {
  const red = String.raw`printf '\e[31mred\e[0m \e[41;97mfill\n'`;
  for (const meta of ['transcript', '']) {
    const { html } = await render(fence(red, meta), { rehype: theme('rehypeShiki', labelled) });
    expect(html.match(/label \w+|<button|ansi/gi)).toEqual(['label bash', '<button']);
    expect(html).toMatch(/--shiki-light:#d73a49;--shiki-dark:#ea4a5a">red</i);
    expect(html).toMatch(/background-color:var\(--shiki-light-bg\)"> ?fill</);
    expect(outputsOf(html)).toEqual(['red fill']);
  }
});

test('black and white take the colour of the text, and a word on a fill is the same in both themes', async () => {
  const printed = String.raw`printf '\e[37mwhite\n\e[30mblack\n\e[38;5;15mbright\n\e[41mFAIL\e[0m\n\e[103mWARN\e[0m\nplain'`;
  const { html } = await render(fence(printed), { rehype: theme('rehypeShiki', dual) });
  const styleOf = (word) => new RegExp(`style="([^"]*)">${word}<`).exec(html)[1].toLowerCase();
  for (const word of ['white', 'black', 'bright']) expect(styleOf(word)).toBe(styleOf('plain'));
  for (const mode of ['light', 'dark']) {
    expect(styleOf('FAIL')).toContain(`--shiki-${mode}:#ffffff;--shiki-${mode}-bg:#c4161c`);
    expect(styleOf('WARN')).toContain(`--shiki-${mode}:#000000;--shiki-${mode}-bg:#ffe14d`);
  }
});

test('colours that a theme of variables leaves invisible become ours', async () => {
  const invisible = (text) =>
    h('pre', {}, h('code', {}, h('span', { style: 'color:#00000003' }, text.replace(/\x1b\[\d+m/g, ''))));
  const { html } = await render(fence(String.raw`printf '\n\e[31mred'`), {
    rehype: theme('rehypeShiki', invisible),
  });
  expect(html).toMatch(/--bash-exec-ansi-1,[^"]+">red</);
});

test('a button that carries its text gets what is typed into a REPL', async () => {
  const session = '$ while read -p "calc> " e; do echo $((e)); done\ncalc> 6 * 7';
  const { html } = await render(fence(session, 'repl="calc> "', 'console'), {
    rehype: theme('rehypeShiki', labelled),
  });
  expect(html).toMatch(/data-code="while[^"]*done\n6 \* 7"/);
});

test('nothing is lost if a theme draws a block that makes no sense to us', async () => {
  const { html } = await render(fence('echo $((6 * 7))', 'transcript'), {
    rehype: theme('odd', (text) => h('p', {}, text)),
  });
  expect([html.includes('<p>echo $((6 * 7))</p>'), outputsOf(html), html.includes('draft')]).toEqual([
    true,
    ['42'],
    false,
  ]);
});

test('only long output can be focused and scrolled', async () => {
  const { html } = await render(fence('seq 30') + fence('seq 31') + fence('seq 31', 'transcript'));
  expect(
    html
      .match(/<\w+ data-long="" tabindex="0" role="group" aria-label="Output"|class="bash-exec-output"/g)
      .map((found) => found.slice(0, 4)),
  ).toEqual(['clas', '<div', 'clas', '<sam', 'clas']);
});

test('where the highlighted lines cannot be had, a transcript is a stack whose marks and numbers run on', async () => {
  const file = await unified()
    .use([remarkParse, [remarkBashExec, { root: createProject().root }], remarkStringify])
    .process(fence('$ : a\nold\n$ : b \\\n> c', 'showLineNumbers {4}'));
  expect(String(file).match(/^```bash .*/gm)).toEqual([
    '```bash showLineNumbers=1',
    '```bash showLineNumbers=2 {2}',
  ]);
});
