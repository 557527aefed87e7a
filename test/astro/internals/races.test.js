import { expect, test } from 'vitest';
import { createQuickAndSlowSite, createSite, KINDS, outputsOf } from '../../helpers/astro.js';
import { eventually, fence } from '../../helpers/project.js';

const PAGE = fence('. "$PROJECT_ROOT/lib.sh"');

/** A statement for the site's config: it makes the file `held`, and waits for the file `go`. */
const HOLD = `{
  const { existsSync, writeFileSync } = process.getBuiltinModule('node:fs');
  writeFileSync('../held', '');
  while (!existsSync('../go')) await new Promise((resolve) => setTimeout(resolve, 20));
}`;

const isStored = (site) => site.read('.astro/data-store.json').includes('new-output');
const isAnnounced = (site) => site.has('../announced');

test.each([
  { step: 'loads the content store', kind: 2, id: 'data-layer-content', hasChanged: isStored },
  { step: 'collects styles', kind: 2, id: 'virtual:astro:page:', hasChanged: isStored },
  { step: 'compiles an MDX page', kind: 1, id: 'page-mdx.mdx', hasChanged: isAnnounced },
  { step: 'compiles an MDX entry', kind: 3, id: 'entry-mdx.mdx', hasChanged: isAnnounced },
])('a change while a request $step is shown from then on', async ({ kind, id, hasChanged }) => {
  const { file, url } = KINDS[kind];
  const plugin = `{
    name: 'hold',
    async transform(code, id) {
      if (!id.includes('${id}') || id.includes('?')) return;
      ${HOLD}
      // As a second request does when it collects styles.
      if (id.endsWith('.mdx') && code.includes('old-output')) await this.environment.warmupRequest('/${file}');
    },
    hotUpdate({ file }) {
      if (file.endsWith('${file}')) process.getBuiltinModule('node:fs').writeFileSync('../announced', '');
    },
  }`;
  const site = createSite(
    { 'lib.sh': 'echo old-output', [file]: PAGE },
    { rest: `vite: { plugins: [${plugin}] }` },
  );
  const dev = await site.dev();
  const request = dev.get(url);
  await eventually(() => site.has('../held')).toBe(true);
  site.write({ 'lib.sh': 'echo new-output' });
  await eventually(() => hasChanged(site)).toBe(true);

  site.write({ '../go': '' });
  await request;
  await eventually(async () => outputsOf(await dev.get(url))).toEqual(['new-output']);
});

test('a slow render of a saved entry does not outlast a change to a file that it uses', async () => {
  const { file, url } = KINDS[2];
  // The render with the old output ends while the one with the new is under way.
  const plugin = `() => async (tree) => {
    const html = JSON.stringify(tree);
    if (html.includes('Saved') && html.includes('old-output')) ${HOLD}
    if (!html.includes('new-output')) return;
    process.getBuiltinModule('node:fs').writeFileSync('../go', '');
    await new Promise((resolve) => setTimeout(resolve, 500));
  }`;
  const site = createSite(
    { 'lib.sh': 'echo old-output', [file]: PAGE },
    { markdown: `processor: unified({ rehypePlugins: [${plugin}] })` },
  );
  const dev = await site.dev();
  expect(outputsOf(await dev.get(url))).toEqual(['old-output']);
  site.write({ [file]: `${PAGE}Saved` });
  await eventually(() => site.has('../held')).toBe(true);

  site.write({ 'lib.sh': 'echo new-output' });
  await eventually(async () => outputsOf(await dev.get(url))).toEqual(['new-output']);
});

test.each(['', 'docs/'])(
  'under /%s, a visit to an entry that is missing while it runs waits for it',
  async (base) => {
    const site = createQuickAndSlowSite({ rest: `base: '/${base}'` });
    const dev = await site.dev();
    const visit = (url, more) =>
      fetch(dev.address(base + url), { headers: { accept: 'text/html' }, ...more });
    site.write({ 'lib.sh': 'word=two' });
    await eventually(async () => outputsOf(await dev.get(`${base}notes/quick`))).toEqual(['two']);
    const visits = [visit('/localhost/', { redirect: 'manual' }), visit('notes/slow?a=b')];
    await eventually(dev.log).toContain('/notes/slow');

    site.write({ '../two': '' });
    const [odd, slow] = await Promise.all(visits);
    expect([slow.status, slow.url]).toEqual([200, dev.address(`${base}notes/slow?a=b`)]);
    expect(outputsOf(await slow.text())).toEqual(['two']);
    // A path that starts with two slashes must not lead to another host.
    expect(new URL(odd.headers.get('location'), odd.url).href).toBe(odd.url);
  },
);
