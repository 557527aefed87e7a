import axe from 'axe-core';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { createQuickAndSlowSite, createSite, KINDS } from '../helpers/astro.js';
import { serve, shows, useBrowser } from '../helpers/browser.js';
import { eventually, fence } from '../helpers/project.js';

const open = useBrowser();

async function findViolations(page, selector = '.bash-exec') {
  await page.evaluate(axe.source);
  const { violations, passes } = await page.evaluate((within) => window.axe.run(within), selector);
  expect(passes.map(({ id }) => id)).toContain('color-contrast');
  return violations.flatMap(({ id, nodes }) =>
    nodes.map(({ html, failureSummary }) => `${id}: ${html} ${failureSummary}`),
  );
}

test.each(['satteri', 'unified'])(
  'with %s, the browser reloads by itself for every kind of page',
  async (processor) => {
    const site = createSite({ 'lib.sh': 'echo one\n' }, { processor });
    const source = (url, more = '') => fence(`. "$PROJECT_ROOT/lib.sh"${more} # ${url}`, 'timeout=10m');
    site.write(Object.fromEntries(KINDS.map(({ file, url }) => [file, source(url)])));
    const dev = await site.dev();

    for (const { file, url } of KINDS) {
      const page = await open(dev.address(url));
      // A save is only heard once the page has connected to the server.
      await page.waitForLoadState('networkidle');
      site.write({ 'lib.sh': `echo for ${url}\n` });
      await shows(page, `for ${url}`);

      await page.waitForLoadState('networkidle');
      site.write({ [file]: source(url, '; false') });
      await shows(page, 'exit 1 · unexpected', '[data-status="failed"] .bash-exec-exit');
      // The default theme's comments are too dim for axe, but that is not our markup.
      await eventually(() => findViolations(page, '.bash-exec-exit, .bash-exec-error')).toEqual([]);

      site.write({ [file]: source(url, `; ${site.tally(url)}; sleep 600`) });
      await eventually(site.runs).toContain(url);
      site.write({ [file]: fence('echo saved') });
      await shows(page, 'saved');
      await page.close();
    }
  },
);

test('an entry stays in view while a slower one runs for the same change', async () => {
  const site = createQuickAndSlowSite();
  const dev = await site.dev();
  const pages = [await open(dev.address('notes/quick')), await open(dev.address('notes/slow'))];
  const [quick, slow] = pages;
  const statuses = [];
  slow.on(
    'response',
    (response) => response.request().isNavigationRequest() && statuses.push(response.status()),
  );
  for (const page of pages) await page.waitForLoadState('networkidle');

  site.write({ 'lib.sh': 'word=two' });
  await shows(quick, 'two');
  // Astro has now found the slow entry missing from its store.
  await eventually(dev.log).toContain('requested path `/notes/slow`');
  site.write({ '../two': '' });
  await shows(slow, 'two');
  expect(statuses).not.toContain(404);
  expect(dev.log()).not.toContain('[ERROR]');
  expect((await slow.goto(dev.address('notes/nowhere'))).status()).toBe(404);
});

const PAGE =
  '---\ntitle: Cards\n---\n\n' +
  fence(`echo ${'wide-'.repeat(60)}`) +
  fence('$ echo one \\\n>   two\n$ false\n$ echo three', 'exit=0,1', 'console') +
  fence('ls nowhere', 'exit=nonzero') +
  fence('a: 1', 'save=a.yaml', 'yaml') +
  fence('echo up; sleep 600', 'background ready=up');
const DUAL_THEMES = "shikiConfig: { themes: { light: 'github-light-high-contrast', dark: 'github-dark' } }";

describe.each([
  ['plain Astro', { 'src/notes/cards.md': PAGE }, { markdown: DUAL_THEMES }, '/notes/cards/'],
  [
    'Starlight',
    { 'src/content/docs/cards.md': PAGE },
    { integrations: "starlight({ title: 'T', pagefind: false }), bashExec()" },
    '/cards/',
  ],
])('the cards in %s', (name, files, config, path) => {
  const cleanUps = [];
  let address;
  beforeAll(async () => {
    const site = createSite(files, config, { cleanUp: (work) => cleanUps.push(work) });
    const { exitCode, all } = await site.build();
    expect(exitCode, all).toBe(0);
    const server = await serve(site.path('dist'));
    cleanUps.push(server.close);
    address = server.address + path;
  });
  afterAll(() => Promise.all(cleanUps.map((work) => work())));

  test.each(['light', 'dark'])('pass axe in %s', async (colorScheme) => {
    const page = await open(address, { colorScheme });
    await page.addStyleTag({ content: `html { color-scheme: ${colorScheme}; background: Canvas }` });
    // Expressive Code makes wide blocks focusable a moment after the page loads.
    await page.locator('.bash-exec-output pre[tabindex="0"]').first().waitFor();
    // It also names every wide block alike, ours or not.
    expect((await findViolations(page)).filter((line) => !line.startsWith('landmark-unique'))).toEqual([]);
  });

  test('fit a phone, and scroll long lines by keyboard', async () => {
    const page = await open(address, { viewport: { width: 360, height: 700 } });
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(360);
    const output = page.locator('.bash-exec-output pre').first();
    await eventually(async () => {
      await page.keyboard.press('Tab');
      return output.evaluate((element) => element === document.activeElement);
    }).toBe(true);
    await page.keyboard.press('ArrowRight');
    await eventually(() => output.evaluate((element) => element.scrollLeft)).toBeGreaterThan(0);
  });

  test('give only commands when a transcript is copied', async () => {
    const page = await open(address);
    const card = page.locator('.bash-exec').nth(1);
    const clipboard = () => page.evaluate(() => navigator.clipboard.readText());
    const commands = 'echo one \\\n  two\nfalse\necho three';
    await card.evaluate((element) => getSelection().selectAllChildren(element));
    await page.keyboard.press('ControlOrMeta+c');
    expect((await clipboard()).replace(/\n+/g, '\n').trim()).toBe(commands);
    if (name !== 'Starlight') return;
    await page.evaluate(() => navigator.clipboard.writeText(''));
    await card.locator('.copy button:visible').click();
    await eventually(clipboard).toBe(commands);
  });
});
