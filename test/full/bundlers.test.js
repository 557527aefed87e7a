import { rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { astroConfig, outputsOf } from '../helpers/astro.js';
import { shows, useBrowser } from '../helpers/browser.js';
import { fence, freePort } from '../helpers/project.js';
import { recipe } from '../helpers/recipes.js';
import { installPacked, SLOW, start, tryRun } from '../helpers/tarball.js';

const open = useBrowser();
const PAGE = fence('cat "$PROJECT_ROOT/dep.txt"');
const REACT = { react: '19', 'react-dom': '19' };

async function followsInDev(site, ready, ...command) {
  const port = await freePort();
  site.write({ 'dep.txt': 'one' });
  await start(site, ready, ...command, '127.0.0.1', '--port', String(port));
  const page = await open(`http://127.0.0.1:${port}/`);
  await shows(page, 'one');
  await page.waitForTimeout(1000);
  site.write({ 'dep.txt': 'two' });
  await shows(page, 'two');
}

test(
  'with the set-up for Vite, nothing is served stale',
  async () => {
    const main =
      "import { createElement } from 'react'; import { createRoot } from 'react-dom/client'; import Page from './page.mdx'; createRoot(document.querySelector('main')).render(createElement(Page));";
    const site = await installPacked(
      {
        ...recipe('vite.config.js'),
        'page.mdx': PAGE,
        'main.js': main,
        'index.html': '<main></main><script type="module" src="/main.js"></script>',
      },
      { vite: '8', '@mdx-js/rollup': '3', ...REACT },
    );
    await followsInDev(site, /ready in/, 'vite', '--host');
    expect((await tryRun(site, 'vite', 'build')).exitCode).toBe(0);
    rmSync(site.path('dep.txt'));
    expect(await tryRun(site, 'vite', 'build')).toMatchObject({
      exitCode: 1,
      all: expect.stringContaining('Expected exit 0'),
    });
  },
  SLOW,
);

test(
  'nor with those for Next.js, under Turbopack and webpack',
  async () => {
    const site = await installPacked(
      {
        ...recipe('next.config.js'),
        'app/page.mdx': PAGE,
        'app/layout.js': 'export default ({ children }) => <html><body>{children}</body></html>;',
        'mdx-components.js': 'export const useMDXComponents = () => ({});',
      },
      { next: '16', '@next/mdx': '16', '@mdx-js/loader': '3', '@mdx-js/react': '3', ...REACT },
    );
    const buildsFresh = async (...flags) => {
      for (const word of ['one', 'two']) {
        site.write({ 'dep.txt': word });
        const { exitCode, all } = await tryRun(site, 'next', 'build', ...flags);
        expect([exitCode, all]).toEqual([0, expect.not.stringContaining('would not run its blocks')]);
        expect(outputsOf(site.read('.next/server/app/index.html'))).toEqual([word]);
      }
      rmSync(site.path('dep.txt'));
      expect((await tryRun(site, 'next', 'build', ...flags)).exitCode).toBe(1);
    };
    await buildsFresh();
    rmSync(site.path('next.config.js'));
    site.write(recipe('next.config.mjs'));
    await buildsFresh('--webpack');
    await followsInDev(site, /Ready in/, 'next', 'dev', '--webpack', '--hostname');
  },
  SLOW,
);

test(
  'Bun runs `check` and `astro build`',
  async () => {
    const page =
      fence('seq 30000 | tail -n 1') +
      fence('echo up; sleep 600', 'background ready=up') +
      fence('read -p "A: " a', 'answer="A: => b"');
    const site = await installPacked(
      { 'src/pages/index.md': page, 'astro.config.mjs': astroConfig({ integrations: 'bashExec()' }) },
      { bun: '1', astro: '7' },
    );
    const bun = (...args) => tryRun(site, 'bun', '--bun', 'run', ...args);
    expect(await bun('astro-bash-exec', 'check')).toMatchObject({
      exitCode: 0,
      all: expect.stringContaining('1 ran'),
    });
    expect(await bun('astro', 'build', '--force')).toMatchObject({
      exitCode: 0,
      all: expect.stringContaining('1 ran'),
    });
    expect(outputsOf(site.read('dist/index.html'))).toEqual(['30000', 'up', 'A: b']);
    site.write({ 'src/pages/index.md': fence('false') });
    expect((await bun('astro', 'build')).exitCode).toBe(1);
  },
  SLOW,
);
