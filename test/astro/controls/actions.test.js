import { chmodSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { createSite, KINDS, outputsOf } from '../../helpers/astro.js';
import { shows, useBrowser } from '../../helpers/browser.js';
import {
  ask,
  button,
  cardsOf,
  keepShot,
  sees,
  settled,
  stale,
  statusOf,
  TOOLBAR,
  until,
  violationsIn,
  visit,
} from '../../helpers/preview.js';
import { eventually, fence, frontmatter } from '../../helpers/project.js';

const open = useBrowser();

const EDITOR = '#!/bin/sh\necho "$@" >> "$(dirname "$0")/opened"\n';
const notesOf = (page) => sees(() => page.locator('.bash-exec-controls-note').allInnerTexts());

test('Accept changes one block of each kind of page, and Run again ignores the cache', async () => {
  const site = createSite({ '../editor': EDITOR });
  const text = (url, second) => stale('one') + stale('two', second) + fence(`echo $RANDOM$RANDOM # ${url}`);
  site.write(Object.fromEntries(KINDS.map(({ file, url }) => [file, text(url, 'old')])));
  const dev = await site.dev(undefined, { LAUNCH_EDITOR: site.path('../editor') });

  for (const { file, url } of KINDS) {
    const page = await settled(await open(dev.address(url)));
    const cards = page.locator('.bash-exec');
    expect(await button(page, 'Accept').count()).toBe(2);
    await button(cards.nth(1), 'Accept').click();
    await eventually(() => site.read(file)).toBe(text(url, 'two'));
    await sees(() => button(page, 'Accept').count()).toBe(1);

    await settled(page);
    const output = () => cards.nth(2).locator('.bash-exec-output').innerText();
    const before = await output();
    await button(cards.nth(2), 'Run again').click();
    await eventually(() => output().catch(() => before)).not.toBe(before);
    await notesOf(page).toEqual(Array(3).fill(expect.stringMatching(/^Ran in [\d.]+ m?s$/)));

    await button(cards.nth(2), 'Open in editor').click();
    await eventually(() => site.has('../opened') && site.read('../opened')).toContain(
      `${site.path(file)} 11`,
    );
    await page.close();
  }
});

test('a card says that it was cached, and the result of Run again is the one that is kept', async () => {
  const site = createSite({});
  const { file, url } = KINDS[1];
  const text = fence('echo $RANDOM$RANDOM');
  site.write({ [file]: text });
  const dev = await site.dev();
  const page = await settled(await open(dev.address(url)));
  const first = outputsOf(await dev.get(url));
  await button(page, 'Run again').click();
  await eventually(async () => outputsOf(await dev.get(url))).not.toEqual(first);
  const [second] = outputsOf(await dev.get(url));
  await shows(page, second);
  await settled(page);
  site.write({ [file]: `${text}Prose` });
  await notesOf(page).toEqual(['Cached']);
  await shows(page, second);
});

test('Accept records an exit code, and leaves what it cannot be sure of', async () => {
  const latin1 = Buffer.from(`caf\xe9\n\n${stale('new')}`, 'latin1');
  const files = {
    'src/pages/code.md': fence('(exit 3)') + fence('echo later'),
    'src/pages/windows.md': `\uFEFF# Title\n\n${stale('new')}`.replaceAll('\n', '\r\n'),
    'src/pages/missing.md': fence('no-such-program'),
    'src/pages/saved.md': stale('new'),
    'src/pages/input.md': fence('$ cat "$PROJECT_ROOT/word.txt"\nold', 'match', 'console'),
    'src/pages/read-only.md': stale('new'),
    'src/pages/latin1.md': latin1,
    'word.txt': 'one\n',
  };
  const site = createSite(files);
  chmodSync(site.path('src/pages/read-only.md'), 0o444);
  const dev = await site.dev();
  const accept = async (url, meanwhile) => {
    const [card] = cardsOf(await dev.get(url));
    site.write({ ...meanwhile });
    return (await ask(dev, 'accept', card)).refusal;
  };

  expect(await accept('code')).toBeUndefined();
  expect(site.read('src/pages/code.md')).toMatch(/^````bash exec +exit=3\s*\n/);
  await eventually(async () => outputsOf(await dev.get('code'))).toEqual(['later']);
  expect(await accept('windows')).toBeUndefined();
  expect(site.read('src/pages/windows.md')).toBe(files['src/pages/windows.md'].replace('old', 'new'));

  expect(await accept('missing')).toMatch(/nothing to accept|127/);
  expect(await accept('read-only')).toMatch(/read-only/);
  expect(await accept('latin1')).toMatch(/not in UTF-8/);
  expect(await accept('input', { 'word.txt': 'two\n' })).toMatch(/have changed since/);
  for (const name of ['missing', 'read-only', 'latin1', 'input'].map((url) => `src/pages/${url}.md`))
    expect(readFileSync(site.path(name))).toEqual(Buffer.from(files[name]));

  // A card of the old text stays refused after the server has caught up, as in a second tab.
  const [old] = cardsOf(await dev.get('saved'));
  const newer = `Prose.\n\n${stale('new')}`;
  site.write({ 'src/pages/saved.md': newer });
  expect((await ask(dev, 'accept', old)).refusal).toMatch(/have changed since/);
  await eventually(() => dev.get('saved')).toContain('Prose.');
  expect((await ask(dev, 'accept', old)).refusal).toMatch(/have changed since/);
  expect(site.read('src/pages/saved.md')).toBe(newer);
});

test("Accept records no exit code that would let later blocks run in the author's files", async () => {
  const inProject = frontmatter({ cwd: '.', inputs: 'keep.txt' });
  const files = {
    'src/pages/cwd.md': inProject + fence('false') + fence('rm keep.txt'),
    'src/pages/root.md': fence('false') + fence('rm "$PROJECT_ROOT/keep.txt"'),
    'src/pages/first.md': fence('false'),
    'src/pages/second.md': frontmatter({ after: './first.md' }) + fence('rm "$PROJECT_ROOT/keep.txt"'),
    'src/pages/start.md': inProject + fence('true'),
    'src/pages/later.md': frontmatter({ after: './start.md' }) + fence('false') + fence('rm keep.txt'),
    'src/pages/last.md': inProject + fence('false'),
    'src/pages/output.md': inProject + stale('new') + fence('true'),
    'keep.txt': 'work',
  };
  const site = createSite(files);
  const dev = await site.dev();
  const accept = async (url) => (await ask(dev, 'accept', cardsOf(await dev.get(url))[0])).refusal;

  await dev.get('second');
  for (const url of ['cwd', 'root', 'first', 'later']) {
    expect(await accept(url), url).toMatch(/what comes after it would then run/);
    expect(site.read(`src/pages/${url}.md`)).toBe(files[`src/pages/${url}.md`]);
  }
  expect(await accept('last')).toBeUndefined();
  expect(site.read('src/pages/last.md')).toContain('exit=1');
  expect(await accept('output')).toBeUndefined();
  expect(site.read('src/pages/output.md')).toContain(stale('new', 'new'));
  expect(site.read('keep.txt')).toBe('work');
});

test('a block that lacks a program is not said to have run, or to be cached', async () => {
  const text = fence('echo one', 'requires=no-such-program') + fence('echo two');
  const site = createSite({ 'src/pages/lacks.md': text });
  const dev = await site.dev();
  const page = await open(dev.address('lacks'));
  await notesOf(page).toEqual(['Not run', expect.stringMatching(/^Ran in/)]);
  site.write({ 'src/pages/lacks.md': `Prose.\n\n${text}` });
  await notesOf(page).toEqual(['Not run', 'Cached']);
});

test('with a frozen cache nothing runs or is recorded, and a build has no trace of the preview', async () => {
  const site = createSite({}, TOOLBAR);
  const { file, url } = KINDS[2];
  const text = (written) => fence(site.tally()) + stale('new', written);
  site.write(Object.fromEntries(KINDS.map((kind) => [kind.file, text('new')])));
  const first = await site.dev();
  expect(await first.get(url)).toContain('data-bash-exec-page');
  first.server.kill();
  const { exitCode, all } = await site.build();
  expect(exitCode, all).toBe(0);
  const built = readdirSync(site.path('dist'), { recursive: true }).filter((name) => /\.\w+$/.test(name));
  expect(built.filter((name) => !/\.(?:html|css)$/.test(name))).toEqual([]);
  for (const name of built)
    expect(site.read(`dist/${name}`)).not.toMatch(
      /<script|data-bash-exec|id="bash-exec|bash-exec-(?:controls|status)/,
    );

  const runs = site.runs();
  site.write({ [file]: text('old') });
  const dev = await site.dev(undefined, { BASH_EXEC_CACHE: 'frozen' });
  const page = await settled(await open(dev.address(url)));
  await notesOf(page).toEqual(['Cached (frozen)', 'Cached (frozen)']);
  expect(await button(page, 'Accept').count()).toBe(0);
  await button(page, 'Run again').first().click();
  await sees(() => page.getByRole('alert').innerText()).toMatch('The cache is frozen');
  expect((await ask(dev, 'accept', cardsOf(await dev.get(url))[1])).refusal).toMatch('The cache is frozen');
  expect([site.read(file), site.runs()]).toEqual([text('old'), runs]);
});

describe.each([
  ['plain', 'src/notes', 'notes/', {}],
  [
    'starlight',
    'src/content/docs',
    '',
    { integrations: "starlight({ title: 'Docs', pagefind: false }), bashExec()" },
  ],
])('in a %s site', (name, folder, prefix, config) => {
  test('the controls and the toolbar work by keyboard, pass axe and fit a phone', async () => {
    const title = '---\ntitle: Guide\n---\n\n';
    const guide = `${folder}/guide.md`;
    const site = createSite(
      {
        [guide]: title + stale('hello', 'hi') + fence('echo fine'),
        [`${folder}/Other Page.md`]: title + fence('echo "<i>"; false'),
        [`${folder}/doomed.md`]: title + fence('false | true'),
      },
      { ...config, ...TOOLBAR },
    );
    const dev = await site.dev();
    const page = await settled(
      await open(dev.address(`${prefix}guide`), { viewport: { width: 390, height: 760 } }),
    );
    const checkLook = async (state, context) => {
      for (const colorScheme of name === 'plain' ? ['light'] : ['dark', 'light']) {
        const setTheme = (theme) => Object.assign(document.documentElement.dataset, { theme });
        await sees(() =>
          page.evaluate(setTheme, colorScheme).then(() => violationsIn(page, context)),
        ).toEqual([]);
        await keepShot(page, `${name}-${state}-${colorScheme}`);
      }
      await sees(() => page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(390);
    };
    const focused = () => page.evaluate(() => document.activeElement.textContent);
    await checkLook('differs', '.bash-exec-controls');

    const app = page.locator('[data-app-id="astro-bash-exec"]');
    const badge = () =>
      app.locator('.notification[data-active]').evaluateAll((all) => all.map((dot) => dot.dataset.level));
    await sees(badge).toEqual(['error']);
    await page.locator('button[data-app-id="astro-bash-exec"]').dispatchEvent('click');
    await sees(() => app.locator('h2').innerText()).toBe('2 failures, 1 warning');
    await checkLook('toolbar', {
      fromShadowDom: ['astro-dev-toolbar', '[data-app-id="astro-bash-exec"]', 'section'],
    });
    const link = app.getByRole('link', { name: `${folder}/Other Page.md:5` });
    await sees(() => link.getAttribute('href')).toMatch(`/${prefix}other-page/#`);
    await link.press('Enter');
    await shows(page, '<i>', ':target .bash-exec-output');

    await visit(page, dev.address(`${prefix}guide`));
    await eventually(() => page.keyboard.press('Tab').then(focused)).toBe('Accept');
    await page.keyboard.press('Enter');
    await eventually(() => site.read(guide)).toContain(stale('hello', 'hello'));
    await sees(focused).toBe('Run again');

    site.write({
      [guide]:
        title +
        stale('hello', 'hello') +
        fence(`echo ${'wide'.repeat(40)}; ${until(site, 'go')}`, 'timeout=5m'),
    });
    await statusOf(page).toMatch(/wide$/);
    await checkLook('running', '.bash-exec-controls, .bash-exec-status');
    site.write({ '../go': '' });

    rmSync(site.path(`${folder}/Other Page.md`));
    await sees(badge).toEqual(['warning']);
    renameSync(site.path(`${folder}/doomed.md`), site.path(`${folder}/renamed.md`));
    await eventually(async () => (await ask(dev, 'problems', {})).pages.map((each) => each.name)).toEqual([
      `${folder}/renamed.md`,
    ]);
    site.write({ [`${folder}/renamed.md`]: `${title}No blocks.` });
    await sees(badge).toEqual([]);
  });
});
