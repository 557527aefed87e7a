import { rmSync } from 'node:fs';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { serve, shows, useBrowser } from '../helpers/browser.js';
import { cardsPage, checkCards, keepShot } from '../helpers/card-checks.js';
import { fence, freePort } from '../helpers/project.js';
import { installPacked, SLOW, start, tryRun } from '../helpers/tarball.js';

const open = useBrowser();
const READS = fence('cat "$PROJECT_ROOT/dep.txt"; echo $FROM');
const PAGES = {
  'docs/dep.md': 'docs/dep',
  'blog/2026-01-01-dep.md': 'blog/2026/01/01/dep',
  'src/pages/dep.mdx': 'dep',
};
const config = (
  more = '',
  plugins = "['astro-bash-exec/docusaurus', { env: { FROM: 'config' } }]",
  docs = '{}',
) => `
import remarkBashExec from 'astro-bash-exec/remark';
export default {
  title: 'T', url: 'https://example.com', baseUrl: '/', onBrokenLinks: 'ignore', ${more}
  presets: [['classic', { docs: ${docs} }]],
  themeConfig: { colorMode: { respectPrefersColorScheme: true } },
  plugins: [${plugins}],
};`;

const cleanUps = [];
let site;
const docusaurus = (...args) => tryRun(site, 'docusaurus', ...args);
beforeAll(async () => {
  const versions = {
    '@docusaurus/core': '3',
    '@docusaurus/preset-classic': '3',
    '@docusaurus/faster': '3',
    '@mdx-js/react': '3',
    react: '19',
    'react-dom': '19',
  };
  const pages = Object.fromEntries(Object.keys(PAGES).map((file) => [file, READS]));
  site = await installPacked(
    { ...pages, 'docs/cards.md': cardsPage(), 'package.json': { type: undefined } },
    versions,
    (work) => cleanUps.push(work),
  );
}, SLOW);
afterAll(() => Promise.all(cleanUps.map((work) => work())));

test.each([
  ['webpack', ''],
  ['rspack', 'future: { v4: true, faster: true },'],
])(
  'with %s, a changed file shows in docs, blog and pages, and a broken example fails every build',
  async (_, more) => {
    for (const word of ['one', 'two']) {
      site.write({ 'docusaurus.config.ts': config(more), 'dep.txt': `${word}\n` });
      const { exitCode, all } = await docusaurus('build', '--no-minify');
      expect(exitCode, all).toBe(0);
      expect(all).not.toContain('Module Warning');
      for (const url of Object.values(PAGES))
        expect(site.read(`build/${url}/index.html`)).toMatch(
          new RegExp(`bash-exec-output.*?>${word}<.*?>config<`, 's'),
        );
    }
    expect((await tryRun(site, 'astro-bash-exec', 'check', ...Object.keys(PAGES))).all).toContain(
      '0 ran, 3 cached',
    );
    site.write({ 'docs/broken.md': fence('cat "$PROJECT_ROOT/gone.txt"'), 'gone.txt': '' });
    expect((await docusaurus('build', '--no-minify')).exitCode).toBe(0);
    rmSync(site.path('gone.txt'));
    for (const _ of [1, 2])
      expect(await docusaurus('build', '--no-minify')).toMatchObject({
        exitCode: 1,
        all: expect.stringContaining('docs/broken.md:1:1: Expected exit 0'),
      });
    rmSync(site.path('docs/broken.md'));
  },
  SLOW,
);

test(
  '`check` and the build both read a .md as MDX, with its comments',
  async () => {
    const imports = "import Tabs from '@theme/Tabs';\nimport TabItem from '@theme/TabItem';\n\n";
    const page = (last) =>
      `${imports}<!-- bash exec\nword=unseen\n-->\n<!-- a note -->\n\n<Tabs>\n<TabItem value="a">\n${fence(last)}</TabItem>\n</Tabs>\n`;
    onTestFinished(() => rmSync(site.path('docs/tabs.md')));
    site.write({
      'docusaurus.config.ts': config(
        'future: { v4: true, faster: true }, markdown: { mdx1Compat: { comments: true } },',
      ),
      'dep.txt': '',
      'docs/tabs.md': page('false'),
    });
    expect(await tryRun(site, 'astro-bash-exec', 'check', 'docs/tabs.md')).toMatchObject({
      exitCode: 1,
      all: expect.stringContaining('docs/tabs.md:11:1'),
    });
    site.write({ 'docs/tabs.md': page('echo $word | tr a-z A-Z') });
    const { exitCode, all } = await docusaurus('build', '--no-minify');
    expect(exitCode, all).toBe(0);
    expect(site.read('build/docs/tabs/index.html').match(/unseen|a note/gi)).toEqual(['UNSEEN']);
    expect((await tryRun(site, 'astro-bash-exec', 'check', 'docs/tabs.md')).all).toContain('0 ran, 1 cached');
  },
  SLOW,
);

test(
  'the cards are right in its theme',
  async () => {
    site.write({ 'docusaurus.config.ts': config('future: { v4: true, faster: true },'), 'dep.txt': '' });
    expect((await docusaurus('build')).exitCode).toBe(0);
    const server = await serve(site.path('build'));
    onTestFinished(server.close);
    for (const [width, colorScheme] of [
      [1100, 'light'],
      [1100, 'dark'],
      [390, 'light'],
      [390, 'dark'],
    ]) {
      const page = await open(`${server.address}/docs/cards/`, {
        viewport: { width, height: 900 },
        colorScheme,
      });
      await page.locator('.bash-exec button:visible').first().waitFor();
      await keepShot(page, `docusaurus ${width} ${colorScheme}`);
      await checkCards(page, { button: 'button[title=Copy]' });
    }
  },
  SLOW,
);

test.each([
  ['webpack', ''],
  ['rspack', 'future: { v4: true, faster: true },'],
])(
  'with %s, `start` follows a changed file',
  async (_, more) => {
    site.write({ 'docusaurus.config.ts': config(more), 'dep.txt': 'three\n' });
    const port = await freePort();
    await start(
      site,
      /compiled/i,
      'docusaurus',
      'start',
      '--host',
      '127.0.0.1',
      '--port',
      String(port),
      '--no-open',
    );
    const page = await open(`http://127.0.0.1:${port}/docs/dep`);
    await shows(page, 'three\n\nconfig');
    site.write({ 'dep.txt': 'four\n' });
    await shows(page, 'four\n\nconfig');
  },
  SLOW,
);

test(
  'the plain remark plugin loads there too, and warns of the bundler’s cache',
  async () => {
    site.write({
      'docusaurus.config.ts': config(
        'future: { v4: true, faster: true },',
        '',
        '{ remarkPlugins: [remarkBashExec] }',
      ),
      'dep.txt': 'five\n',
    });
    expect(await docusaurus('build')).toMatchObject({
      exitCode: 0,
      all: expect.stringContaining('keep old pages'),
    });
    expect(site.read('build/docs/dep/index.html')).toContain('>five<');
  },
  SLOW,
);
