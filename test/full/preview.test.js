import { expect, test } from 'vitest';
import { astroConfig, COLLECTION_FILES, KINDS, withAstro } from '../helpers/astro.js';
import { shows, useBrowser } from '../helpers/browser.js';
import { button, sees, stale, statusOf, TOOLBAR, until, visit } from '../helpers/preview.js';
import { fence } from '../helpers/project.js';
import { installPacked, SLOW } from '../helpers/tarball.js';

const open = useBrowser();

// test/astro/controls has all of this, and more, for the newest Astro.
test.each([
  { astro: '5', mdx: '4' },
  { astro: '6', mdx: '6' },
])(
  'the status, the controls and the toolbar work on Astro $astro',
  async ({ astro, mdx }) => {
    const route = 'src/pages/notes/[id].astro';
    const project = await installPacked(
      {
        ...COLLECTION_FILES,
        [route]: COLLECTION_FILES[route]
          .replace('---\n', "---\nimport { ClientRouter } from 'astro:transitions';\n")
          .replace('</head>', '<ClientRouter /></head>')
          .replace('</main>', '<a href="/notes/entry-md">Next</a></main>'),
        'astro.config.mjs': astroConfig(TOOLBAR),
        '../editor': '#!/bin/sh\necho "$@" > "$(dirname "$0")/opened"\n',
      },
      { astro, '@astrojs/mdx': mdx },
    );
    const site = withAstro(project, [process.execPath, project.path('node_modules/.bin/astro')]);
    const waits = (name) => fence(`echo ${name}; ${until(site, name)}`, 'timeout=5m');
    site.write(Object.fromEntries(KINDS.map(({ file }) => [file, fence('echo start')])));
    site.write({ 'src/pages/first.mdx': waits('first') });
    const dev = await site.dev([], { LAUNCH_EDITOR: site.path('../editor') });

    const page = await open(dev.address('first'));
    await statusOf(page).toMatch(/^Running src\/pages\/first\.mdx:1.*\nfirst$/s);
    site.write({ '../first': '' });
    await shows(page, 'first');

    for (const [index, { file, url }] of [KINDS[1], KINDS[2]].entries()) {
      await visit(page, dev.address(url));
      const text = (written) => waits(`go${index}`) + stale('new', written);
      site.write({ [file]: text('old') });
      await statusOf(page).toMatch(new RegExp(`^Running ${file}:1.*\\ngo${index}$`, 's'));
      await shows(page, 'start', '[data-bash-exec-old] .bash-exec-output');
      site.write({ [`../go${index}`]: '' });

      const app = page.locator('[data-app-id="astro-bash-exec"]');
      const badges = () => sees(() => app.locator('.notification[data-active]').count());
      await badges().toBe(1);
      await sees(async () => {
        if ((await app.getByRole('link').count()) === 0)
          await page.locator('button[data-app-id="astro-bash-exec"]').dispatchEvent('click');
        await page.waitForTimeout(500);
        return app.getByRole('link', { name: file }).getAttribute('href', { timeout: 1000 });
      }).toMatch(new RegExp(`^/${url}/?#`));

      await visit(page, dev.address(url));
      // These versions reload more than once, and a click can fall in between.
      const clicking = (name, read) =>
        sees(() => button(page, name).first().click({ timeout: 2000 }).then(read, read));
      await clicking('Open in editor', () => site.read('../opened')).toContain(`${file} 1`);
      await clicking('Accept', () => site.read(file)).toBe(text('new'));
      await badges().toBe(0);
    }

    // The client router made Vite bundle its dependencies again, which the toolbar has to outlast.
    await visit(page, dev.address(KINDS[3].url));
    await sees(() => page.locator('button[data-app-id="astro-bash-exec"]').count()).toBe(1);

    // It swaps the page without loading it.
    await page.getByRole('link', { name: 'Next' }).click();
    await sees(() => page.locator('.bash-exec-output').first().innerText()).toMatch('go1');
    await sees(() =>
      button(page, 'Run again')
        .first()
        .evaluate((node) => getComputedStyle(node).cursor),
    ).toBe('pointer');
    expect(dev.log()).not.toMatch(/Failed to|ERR_HTTP/);
  },
  SLOW,
);
