import { rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { createSite, KINDS, outputsOf } from '../../helpers/astro.js';
import { shows, useBrowser } from '../../helpers/browser.js';
import { keepShot, sees, settled, statusOf, until } from '../../helpers/preview.js';
import { eventually, fence, frontmatter } from '../../helpers/project.js';

const open = useBrowser();

const PROSE = Array.from({ length: 40 }, (_, index) => `Paragraph ${index}.\n\n`).join('');

test('each kind of page shows its run as it goes, and keeps its old results and the place', async () => {
  const site = createSite({});
  const text = (source) => frontmatter({ timeout: '5m' }) + PROSE + fence(source) + PROSE;
  site.write(Object.fromEntries(KINDS.map(({ file }) => [file, text('echo before')])));
  const dev = await site.dev();

  for (const [index, { file, url }] of KINDS.entries()) {
    const page = await settled(await open(dev.address(url)));
    await page.locator('.bash-exec').evaluate((card) => card.scrollIntoView({ block: 'center' }));
    const place = await page.evaluate(() => scrollY);
    const logged = dev.log().length;
    const [first, second] = [until(site, `${index}a`), until(site, `${index}b`)];
    site.write({ [file]: text(`echo '<b>'one; ${first}; echo t''wo; ${second}`) });
    await statusOf(page).toMatch(new RegExp(`^Running ${file}:85\\s+\\d+\\.\\d s\\s.*<b>one$`, 's'));
    site.write({ [`../${index}a`]: '' });
    await statusOf(page).toMatch(/<b>one\ntwo$/);
    expect(await page.locator('[data-bash-exec-old] .bash-exec-output').innerText()).toMatch('before');
    expect(await page.evaluate(() => scrollY)).toBe(place);
    expect(dev.log().slice(logged)).toContain(`Running ${file}, because`);
    await keepShot(page, `running-${index}`);

    site.write({ [`../${index}b`]: '' });
    await shows(page, '<b>one\ntwo');
    await settled(page);
    await statusOf(page).toBe('');
    await sees(() => page.evaluate(() => scrollY)).toBe(place);
    expect(dev.log().slice(logged)).toContain(`${file} passed in`);
    await page.close();
  }
});

test('a first visit and a reload by hand show the run, under a base too', async () => {
  const site = createSite({}, { rest: "base: '/docs'" });
  const { file, url } = KINDS[1];
  const text = (name) => PROSE + fence(`echo ${name}; ${until(site, name)}`, 'timeout=5m') + PROSE;
  site.write({ [file]: text('first') });
  const dev = await site.dev();
  const page = await open(dev.address(`docs/${url}`));
  await statusOf(page).toMatch(/^Running src\/pages\/page-mdx\.mdx:81.*\nfirst$/s);
  await keepShot(page, 'first-visit');
  // Any other client still gets the real page.
  const fetched = dev.get(`docs/${url}`);
  site.write({ '../first': '' });
  await shows(page, 'first');
  expect(outputsOf(await fetched)).toEqual(['first']);

  await settled(page);
  await page.evaluate(() => scrollTo(0, 900));
  site.write({ [file]: text('second') });
  await statusOf(page).toMatch(/\nsecond$/);
  await page.reload();
  await statusOf(page).toMatch(/\nsecond$/);
  site.write({ '../second': '' });
  await shows(page, 'second');
  await sees(() => page.evaluate(() => scrollY)).toBe(900);
  expect(dev.log()).not.toContain('[ERROR]');
});

test('a page shows the earlier page of its series that it waits for, masked and bounded', async () => {
  const site = createSite({ '../go': '' });
  const earlier = (source) =>
    frontmatter({ timeout: '5m', replace: [{ pattern: 'hunter2', with: '***' }] }) + fence(source);
  site.write({
    'src/pages/one.md': earlier('word=one'),
    'src/pages/two.mdx': frontmatter({ after: './one.md' }) + fence('echo $word'),
  });
  const dev = await site.dev();
  const page = await settled(await open(dev.address('two')));
  const answers = [];
  page.on('response', (response) => {
    if (response.url().includes('__bash-exec'))
      response.text().then(
        (text) => answers.push(text),
        () => {},
      );
  });

  rmSync(site.path('../go'));
  site.write({
    'src/pages/one.md': earlier(`word=two\nseq 300000; echo $PWD hunter2; ${until(site, 'go')}`),
  });
  await statusOf(page).toMatch(/^Waiting for src\/pages\/one\.md:5.*\n300000\n.* \*\*\*$/s);
  expect(answers.join()).not.toMatch(/hunter2|\/tmp\//);
  expect(Math.max(...answers.map(({ length }) => length))).toBeLessThan(3000);
  site.write({ '../go': '' });
  await shows(page, 'two');
});

test('an edit that goes on from a waiting shell is shown too', async () => {
  const site = createSite({});
  const { file, url } = KINDS[2];
  const text = (source) => fence(site.tally(), 'hide') + fence(source, 'timeout=5m');
  site.write({ [file]: text('echo one') });
  const dev = await site.dev();
  const page = await settled(await open(dev.address(url)));
  site.write({ [file]: text('echo two') });
  await shows(page, 'two');
  await eventually(site.runs).toHaveLength(3);
  site.write({ [file]: text(`echo three; ${until(site, 'go')}`) });
  await statusOf(page).toMatch(/^Running src\/notes\/entry-md\.md:5.*\nthree$/s);
  expect(site.runs()).toHaveLength(3);
});

test('a first visit to a new entry shows its run, and other pages do not wait for it', async () => {
  const site = createSite({ 'src/notes/other.md': fence('echo other') });
  const dev = await site.dev();
  const other = await settled(await open(dev.address('notes/other')));
  const text = fence(`echo new; ${until(site, 'go')}`, 'timeout=5m');
  site.write({ 'src/notes/new.md': text });
  await eventually(dev.log).toContain('Running src/notes/new.md');
  const page = await open(dev.address('notes/new'));
  await statusOf(page).toMatch(/^Running src\/notes\/new\.md:1\s.*\nnew$/s);

  await other.reload();
  await settled(other);
  await statusOf(other).toBe('');
  site.write({ 'src/notes/new.md': `Prose.\n\n${text}` });
  await statusOf(page).toMatch(/^Running src\/notes\/new\.md:3\s.*\necho new.*\nnew$/s);
  site.write({ '../go': '' });
  await shows(page, 'new');
  expect((await page.goto(dev.address('notes/nowhere'))).status()).toBe(404);
});
