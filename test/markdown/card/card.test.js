import { expect, test } from 'vitest';
import { TRANSLATIONS } from '../../../packages/markdown/dist/card/translations.js';
import { calloutsOf, outputsOf } from '../../helpers/astro.js';
import { createProject, fence } from '../../helpers/project.js';
import { render } from '../../helpers/remark.js';

const withLanguage = (lang) => [() => (_, file) => void Object.assign(file.data, { matter: { lang } })];

test.each([
  [undefined, 'fr', 'exit 1 · expected'],
  [{ expected: 'attendu' }, undefined, 'exit 1 · attendu'],
  [
    { pt: { exit: 'saída', expected: 'a' }, 'pt-BR': { expected: 'b' }, de: { exit: 'c' } },
    'pt-BR',
    'saída 1 · b',
  ],
  [{ de: { exit: 'c' } }, 'fr', 'exit 1 · expected'],
  ['auto', 'de-AT', 'Exit-Code 1 · erwartet'],
  ['auto', 'zh-TW', '結束代碼 1 · 符合預期'],
])('with the labels %j, a page in %s says %j', async (labels, lang, callout) => {
  expect(
    calloutsOf((await render(fence('false', 'exit=1'), { labels, before: withLanguage(lang) })).html),
  ).toEqual([callout]);
});

test('every translation is whole, and notes in the output are translated too', async () => {
  for (const words of Object.values(TRANSLATIONS))
    expect([Object.keys(words).length, words.linesLeftOut]).toEqual([15, expect.stringContaining('{count}')]);
  const { html } = await render(fence('seq 9', 'maxLines=2'), {
    labels: { linesLeftOut: '{count} de moins' },
  });
  expect(outputsOf(html)).toEqual(['1\n… 7 de moins …\n9']);
});

test('callout=nonzero leaves out only a plain "exit 0"', async () => {
  const page =
    fence('true') +
    fence('false', 'exit=1') +
    fence('false | cat', 'exit=0,1') +
    fence('true', 'callout=always');
  expect(calloutsOf((await render(page, { callout: 'nonzero' })).html)).toEqual([
    'exit 1 · expected',
    'exit 0 · pipeline 1 | 0',
    'exit 0',
  ]);
});

test('with no highlighter, white on red is that', async () => {
  expect((await render(fence(String.raw`printf '\e[41;97mFAIL\e[0m\n'`))).html).toMatch(
    /color:var\([\w-]+,#ffffff\);background-color:var\([\w-]+,#c4161c\)/,
  );
});

test('each `edit` card names the file that was opened for it', async () => {
  const page =
    fence('f=b.txt; nano a.txt; vi "$f"') + fence('A', 'edit', 'text') + fence('B', 'edit', 'text');
  const { html } = await render(page);
  expect([...html.matchAll(/bash-exec-title"><p>(.*?)</g)].map(([, name]) => name)).toEqual([
    'a.txt',
    'b.txt',
  ]);
});

test('a block that lacks a program says which, and its session keeps a prompt for each command', async () => {
  const { html } = await render(fence('$ no-such-tool a\n$ no-such-tool b', 'requires=no-such-tool'));
  expect(calloutsOf(html)).toEqual(['not run · needs no-such-tool']);
  expect(html.match(/<span>\$ /g)).toHaveLength(2);
});

test('a fence with `file` shows that file', async () => {
  const project = createProject({ 'demo.sh': 'echo $((6 * 7))\n' });
  const { html } = await render('```bash exec transcript file=./demo.sh\n```', { project });
  expect([outputsOf(html), html.includes('$ </span></span>echo $((6 * 7))')]).toEqual([['42'], true]);
});
