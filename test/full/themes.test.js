import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { globSync } from 'tinyglobby';
import { expect, onTestFinished, test } from 'vitest';
import { calloutsOf, createSite } from '../helpers/astro.js';
import { serve, useBrowser } from '../helpers/browser.js';
import { cardsPage, checkCards, keepShot } from '../helpers/card-checks.js';
import { fence } from '../helpers/project.js';

const open = useBrowser();

// What themes do, in our own words.
const PROSE = `.prose { max-width: 65ch; margin: auto; line-height: 1.75 }
.prose :where(p) { margin: 1.25em 0 }
.prose :where(pre) { margin: 1.7em 0; padding: .9em 1.1em; border-radius: 6px; overflow-x: auto; color: #1f2937; background: #f3f4f6 }`;
const darkMode = (selector) => `${selector} body { background: #111 } ${selector} p { color: #ddd }
${selector} .prose pre { color: #eee; background: #1c1c1c }
${selector} .astro-code-themes, ${selector} .astro-code-themes span { color: var(--shiki-dark) !important }
${selector} .astro-code-themes { background: var(--shiki-dark-bg) !important }
${selector} { --astro-code-foreground: #eee; --astro-code-background: #1c1c1c }`;
const VARIABLES = ':root { --astro-code-foreground: #222; --astro-code-background: #f6f6f6 }';
const buttons = (place, source) => `for (const pre of document.querySelectorAll('pre')) {
  const button = Object.assign(document.createElement('button'), { textContent: 'Copy' });
  button.style = 'position: absolute; top: 8px; right: 8px; height: 28px; display: block';
  button.onclick = () => navigator.clipboard.writeText(${source}.innerText);
  ${place}
}`;
const INSIDE = buttons("pre.style.position = 'relative'; pre.append(button);", "pre.querySelector('code')");
const BESIDE = buttons(
  "const box = document.createElement('div'); box.style.position = 'relative'; pre.replaceWith(box); box.append(pre, button);",
  'pre',
);
const LABEL = `{ pre(node) {
  node.properties.style += ';position:relative;overflow:visible';
  const style = 'position:absolute;top:-12px;left:8px;font-size:11px;line-height:16px;background:#ccf;color:#000';
  node.children.push({ type: 'element', tagName: 'span', properties: { class: 'label', style }, children: [{ type: 'text', value: this.options.lang }] });
} }`;
const DUAL = "themes: { light: 'github-light-high-contrast', dark: 'github-dark-high-contrast' }";

function createThemed(markdown, script) {
  const layout = `<html lang="en"><head><meta charset="utf-8" /><meta name="viewport" content="width=device-width" />
<style is:inline>${PROSE}${VARIABLES}${darkMode('.dark')}${darkMode('[data-theme=dark]')}</style></head>
<body><main class="prose"><slot /></main><script is:inline>${script}</script></body></html>`;
  const page = cardsPage().replace('title:', 'layout: ../Layout.astro\ntitle:');
  return createSite({ 'src/Layout.astro': layout, 'src/pages/cards.md': page }, { markdown });
}

async function publish(site) {
  const { exitCode, all } = await site.build();
  expect(exitCode, all).toBe(0);
  const server = await serve(site.path('dist'));
  onTestFinished(server.close);
  return server.address;
}

const VIEWS = [
  [1100, 'light', ''],
  [390, 'dark', "document.documentElement.classList.add('dark')"],
  [1100, 'dark', "document.documentElement.dataset.theme = 'dark'"],
  [390, 'light', ''],
];

test.each([
  ['dual themes and a button inside each pre', `shikiConfig: { ${DUAL} }`, INSIDE],
  ['css-variables and a button beside each pre', "shikiConfig: { theme: 'css-variables' }", BESIDE],
  ['a label outside the box', `shikiConfig: { ${DUAL}, wrap: true, transformers: [${LABEL}] }`, INSIDE],
  [
    'Prism, and a button that reads `textContent`',
    "syntaxHighlight: 'prism'",
    INSIDE.replace('innerText', 'textContent'),
  ],
  ['no highlighter and no button', 'syntaxHighlight: false', ''],
])('the cards are right with %s', async (name, markdown, script) => {
  const address = await publish(createThemed(markdown, script));
  for (const [width, mode, switchMode] of VIEWS) {
    const page = await open(`${address}/cards/`, { viewport: { width, height: 900 } });
    await page.evaluate(switchMode);
    await keepShot(page, `${name} ${width} ${mode}`);
    await checkCards(page, { button: script && 'button' });
    expect(await page.locator('.bash-exec').nth(1).locator('pre').count()).toBe(1);
    if (!name.includes('label')) continue;
    const labels = page.locator('.bash-exec .label:visible');
    expect(await labels.count()).toBe(6);
    const isWhole = (label) => {
      label.scrollIntoView({ block: 'center' });
      const { left, top } = label.getBoundingClientRect();
      return document.elementFromPoint(left + 2, top + 2) === label;
    };
    for (const label of await labels.all()) expect(await label.evaluate(isWhole)).toBe(true);
  }
});

test('in Starlight they are too, with line numbers and wrap, in each language, and indexed once', async () => {
  const locales =
    "{ root: { label: 'English', lang: 'en' }, fr: { label: 'Français' }, cn: { label: '中文', lang: 'zh-CN' } }";
  const failing = `---\ntitle: T\n---\n\n${fence('false', 'exit=1')}`;
  const site = createSite(
    {
      'ec.config.mjs':
        "import { pluginLineNumbers } from '@expressive-code/plugin-line-numbers';\nexport default { plugins: [pluginLineNumbers()], defaultProps: { showLineNumbers: false } };",
      'src/content/docs/cards.md': cardsPage(),
      'src/content/docs/wrapped.md': cardsPage('showLineNumbers wrap'),
      'src/content/docs/yaml.md': `---\ntitle: T\n---\n\n${fence('cat <<E\na:\n    b: 1\nE', 'transcript wrap')}`,
      'src/content/docs/fr/own.md': failing,
      'src/content/docs/cn/own.mdx': failing,
    },
    { integrations: `starlight({ title: 'T', locales: ${locales} }), bashExec({ labels: 'auto' })` },
  );
  const address = await publish(site);
  for (const [width, colorScheme] of VIEWS) {
    const page = await open(`${address}/cards/`, { viewport: { width, height: 900 }, colorScheme });
    await keepShot(page, `starlight ${width} ${colorScheme}`);
    // The terminal's colours are those of Starlight's own code theme, whose green has 3.7.
    await checkCards(page, { button: '.copy button', contrast: 3.5 });
  }

  const page = await open(`${address}/wrapped/`, { viewport: { width: 390, height: 900 } });
  await keepShot(page, 'starlight wrapped');
  const transcript = page.locator('.bash-exec-transcript').first();
  expect((await transcript.locator('.ln').allInnerTexts()).join('')).toBe('1234567');
  expect(await transcript.locator('pre:not(.wrap)').count()).toBe(0);

  const yaml = await open(`${address}/yaml/`);
  const leftEdges = await yaml.locator('.bash-exec-transcript code:visible').evaluate((code) => {
    const walker = document.createTreeWalker(code, NodeFilter.SHOW_TEXT);
    const edges = [];
    for (const range = new Range(); walker.nextNode(); )
      for (const { index } of walker.currentNode.data.matchAll(/[ab]:/g)) {
        range.setStart(walker.currentNode, index);
        range.setEnd(walker.currentNode, index + 1);
        edges.push(range.getBoundingClientRect());
      }
    return edges.map(({ left, width }) => left / width);
  });
  // In the heredoc, and in its output.
  expect([leftEdges[1] - leftEdges[0], leftEdges[3] - leftEdges[2]].map(Math.round)).toEqual([4, 4]);

  await page.emulateMedia({ media: 'print' });
  expect((await page.locator('.bash-exec-output').last().boundingBox()).height).toBeGreaterThan(1500);

  expect([...calloutsOf(site.html('fr/own')), ...calloutsOf(site.html('cn/own'))]).toEqual([
    'code de sortie 1 · attendu',
    '退出码 1 · 符合预期',
  ]);
  const indexed = globSync('dist/pagefind/fragment/en*', { cwd: site.root })
    .map((file) => gunzipSync(readFileSync(site.path(file))).toString())
    .find((text) => text.includes('"/cards/"'));
  expect(indexed.match(/echo three|exit \d/g)).toEqual(['echo three']);
}, 240_000);
