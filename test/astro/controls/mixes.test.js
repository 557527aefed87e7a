import { renameSync, rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { astroConfig, calloutsOf, createSite, KINDS } from '../../helpers/astro.js';
import { shows, useBrowser } from '../../helpers/browser.js';
import { ask, button, cardsOf, sees, settled, stale, statusOf, until, visit } from '../../helpers/preview.js';
import { eventually, fence, frontmatter, isAlive } from '../../helpers/project.js';

const open = useBrowser();

const problemsOf = (dev) =>
  eventually(async () => (await ask(dev, 'problems', {})).pages.map(({ name }) => name));

test('more tabs than a browser has connections all show the run, and all get its result', async () => {
  const site = createSite({});
  const { file, url } = KINDS[1];
  site.write({ [file]: fence('echo start') });
  const dev = await site.dev();
  const tabs = [await settled(await open(dev.address(url)))];
  while (tabs.length < 7) {
    const tab = await tabs[0].context().newPage();
    await tab.goto(dev.address(url));
    tabs.push(await settled(tab));
  }
  site.write({ [file]: fence(`echo one; ${until(site, 'never')}`, 'timeout=5m') });
  await statusOf(tabs[0]).toMatch(/\none$/);
  site.write({ [file]: fence(`${site.tally()}; echo two; ${until(site, 'go')}`, 'timeout=5m') });
  for (const tab of tabs) {
    await statusOf(tab).toMatch(/\ntwo$/);
    await shows(tab, 'start');
  }
  expect(site.runs()).toEqual(['ran']);
  site.write({ '../go': '' });
  for (const tab of tabs) await shows(tab, 'two');
});

test('a page that is renamed, deleted or broken while it runs leaves no status and no shell', async () => {
  const site = createSite({});
  const hangs = fence(`echo $$ >> ${site.outside}/runs.log; echo hanging; sleep 600`, 'timeout=10m');
  const endings = [
    [KINDS[0], (path) => rmSync(path)],
    [KINDS[2], (path) => renameSync(path, `${path}.bak`)],
    [KINDS[1], () => site.write({ [KINDS[1].file]: '<Unclosed' })],
    [KINDS[3], () => site.write({ [KINDS[3].file]: 'No blocks.' })],
  ];
  site.write(Object.fromEntries(KINDS.map(({ file }) => [file, fence('false')])));
  const dev = await site.dev();
  for (const [{ file, url }, end] of endings) {
    const page = await settled(await open(dev.address(url)));
    site.write({ [file]: hangs });
    await statusOf(page).toMatch(/\nhanging$/);
    end(site.path(file));
    await statusOf(page).toBe('');
    await sees(() => page.locator('.bash-exec:not([data-bash-exec-old])').count()).toBe(0);
    await eventually(() => site.runs().filter(isAlive)).toEqual([]);
    await page.close();
  }
  await problemsOf(dev).toEqual([]);
});

test('the controls go on working after a restart in mid-run', async () => {
  const site = createSite({
    'src/notes/start.md': stale('start'),
    'src/notes/next.mdx': fence('echo first'),
  });
  const waits = (name) => fence(`echo ${name}; ${until(site, name)}`, 'timeout=5m');
  const dev = await site.dev();
  const page = await settled(await open(dev.address('notes/next')));
  site.write({ 'src/notes/next.mdx': waits('second') + stale('new') });
  await statusOf(page).toMatch(/\nsecond$/);
  site.write({ 'astro.config.mjs': astroConfig({ integrations: "mdx(), bashExec({ timeout: '4m' })" }) });
  await eventually(dev.log).toMatch(/Restarting[\s\S]*Running src\/notes\/next\.mdx/);
  await statusOf(page).toMatch(/\nsecond$/);
  site.write({ '../second': '' });
  for (const [file, word] of [
    ['next.mdx', 'new'],
    ['start.md', 'start'],
  ]) {
    await visit(page, dev.address(`notes/${file.split('.')[0]}`));
    await button(page, 'Accept').click();
    await eventually(() => site.read(`src/notes/${file}`)).toContain(stale(word, word));
    await sees(() => page.locator('.bash-exec').last().getAttribute('data-status')).toBe('passed');
    await settled(page);
  }
});

test('the list follows pages that nobody has open, and Run again clears a fluke from a whole series', async () => {
  const site = createSite({ 'src/pages/closed.mdx': fence('false') });
  site.write({
    // Its own path would be followed.
    'src/notes/one.md': fence(`test -e "$(echo ${[...site.outside].reverse().join('')} | rev)/lucky"`),
    'src/notes/two.md': frontmatter({ after: './one.md' }) + fence('echo two'),
  });
  const dev = await site.dev();
  await dev.get('closed');
  await problemsOf(dev).toEqual(['src/notes/one.md', 'src/pages/closed.mdx', 'src/notes/two.md']);
  site.write({ 'src/pages/closed.mdx': fence('true'), '../lucky': '' });
  await problemsOf(dev).toEqual(['src/notes/one.md', 'src/notes/two.md']);

  expect(await ask(dev, 'rerun', cardsOf(await dev.get('notes/one'))[0])).toEqual({});
  await problemsOf(dev).toEqual([]);
  await eventually(async () => calloutsOf(await dev.get('notes/two'))).toEqual(['exit 0']);
});

test('Accept finds its block among hidden ones, comments, output fences and a series', async () => {
  const text = (hidden, apart) =>
    frontmatter({ after: './one.md' }) +
    '<!-- bash exec\nword=$word!\n-->\n\n' +
    fence('a: 1', 'save=a.yaml', 'yaml') +
    fence(`$ echo $word\n${hidden}`, 'match hide', 'console') +
    `${fence('cat a.yaml', 'match')}It prints:\n\n\`\`\`text exec-output\n${apart}\n\`\`\`\n`;
  const site = createSite({ 'src/notes/one.md': fence('word=one'), 'src/notes/two.md': text('old', 'old') });
  const dev = await site.dev();
  const page = await settled(await open(dev.address('notes/two')));
  await button(page, 'Accept').last().click();
  await eventually(() => site.read('src/notes/two.md')).toBe(text('old', 'a: 1'));
  await sees(() => button(page, 'Accept').count()).toBe(1);
  await button(page, 'Accept').click();
  await eventually(() => site.read('src/notes/two.md')).toBe(text('one!', 'a: 1'));
  await problemsOf(dev).toEqual([]);
});

test('a page shows the pull of its image, and says when that fails', async () => {
  const site = createSite({});
  const { file, url } = KINDS[1];
  const engine = `#!/bin/bash
case $1 in
  pull) echo 'Copying blob 1 of 2'; ${until(site, 'go')}; echo 'manifest unknown' >&2; exit 1 ;;
  image) echo 'no such image' >&2; exit 1 ;;
  *) echo '{}' ;;
esac`;
  site.write({
    '../engine': engine,
    [file]: frontmatter({ container: 'localhost/made-up' }) + fence('echo in'),
  });
  const dev = await site.dev(undefined, { BASH_EXEC_ENGINE: site.path('../engine') });
  const page = await open(dev.address(url));
  await statusOf(page).toMatch(
    /^Waiting for the container image of .*localhost\/made-up.*Copying blob 1 of 2$/s,
  );
  expect(dev.log()).toContain('Copying blob 1 of 2');
  site.write({ '../go': '' });
  await sees(() => page.locator('.bash-exec').innerText()).toMatch('manifest unknown');
  await statusOf(page).toBe('');
});

test('a block from a `file` is shown as it runs, and Accept writes to the page alone', async () => {
  const text = (written) =>
    `${fence('', 'file=./demo.sh match timeout=5m')}\`\`\`text exec-output\n${written}\n\`\`\`\n`;
  const site = createSite({ 'src/notes/demo.sh': 'echo one\n', 'src/notes/page.md': text('one') });
  const dev = await site.dev();
  const page = await settled(await open(dev.address('notes/page')));
  site.write({ 'src/notes/demo.sh': 'echo hanging\nsleep 600\n' });
  await statusOf(page).toMatch(/^Running src\/notes\/page\.md:1\s.*\necho hanging\nhanging$/s);
  site.write({ 'src/notes/demo.sh': 'echo two\n' });
  await shows(page, 'two');
  await settled(page);
  await button(page, 'Accept').click();
  await eventually(() => site.read('src/notes/page.md')).toBe(text('two'));
  expect(site.read('src/notes/demo.sh')).toBe('echo two\n');
});
