import { renameSync } from 'node:fs';
import { expect, test } from 'vitest';
import { astroConfig, COLLECTION_FILES, createSite, outputsOf } from '../helpers/astro.js';
import { fence, frontmatter } from '../helpers/project.js';

const config = (more) => ({ integrations: 'mdx(), bashExec({ concurrency: 1, cache: false })', ...more });
const page = (site, name, seconds) => fence(`${site.tally(name)}; sleep ${seconds}; echo ${name}`);

/** Build, and give the names of the pages in the order in which they ran. */
async function build(site, exitCode = 0) {
  const before = site.runs().length;
  const result = await site.build();
  expect(result.exitCode, result.all).toBe(exitCode);
  return site.runs().slice(before);
}

test.each(['src/pages/*.md', 'src/notes/*.md', 'src/notes/*.mdx'])(
  'of %s, those that were slowest start first, and each runs once',
  async (pattern) => {
    const site = createSite({}, config());
    const seconds = { a: 0, b: 1, c: 0, y: 0, z: 3 };
    for (const [name, time] of Object.entries(seconds))
      site.write({ [pattern.replace('*', name)]: page(site, name, time) });
    await build(site);
    const order = await build(site);
    expect(order.slice(0, 2)).toEqual(['z', 'b']);
    expect(order.toSorted()).toEqual(Object.keys(seconds));
    expect(outputsOf(site.html(pattern.includes('notes') ? 'notes/z' : 'z'))).toEqual(['z']);
  },
);

test('a slow page does not run once it has left the site, nor as it was before a change', async () => {
  const site = createSite({}, config({ processor: 'unified' }));
  site.write({
    'src/pages/hidden.md': page(site, 'hidden', 1),
    'src/pages/edited.md': page(site, 'old', 1),
    'src/pages/kept.md': page(site, 'kept', 1),
    'src/notes/unlisted.mdx': page(site, 'unlisted', 1),
    'src/_part.mdx': page(site, 'part', 1),
    'src/pages/whole.mdx': "import Part from '../_part.mdx';\n\n<Part />",
  });
  expect(await build(site)).toHaveLength(5);
  renameSync(site.path('src/pages/hidden.md'), site.path('src/pages/_hidden.md'));
  site.write({
    'src/pages/edited.md': page(site, 'new', 0),
    'src/pages/whole.mdx': 'No part.',
    'src/content.config.js': COLLECTION_FILES['src/content.config.js'].replace('*.{md,mdx}', '*.md'),
  });
  expect(await build(site)).toEqual(['kept', 'new']);

  const dropBlocks = 'unified({ remarkPlugins: [() => (tree) => { tree.children = []; }] })';
  site.write({
    'astro.config.mjs': astroConfig(config({ markdown: `processor: ${dropBlocks}` })),
  });
  expect(await build(site)).toEqual([]);
});

test('a build that fails before it gets to a slow page stops it, and runs its teardown', async () => {
  const site = createSite({ '../seconds': '1' }, config());
  const sleep = `${site.tally('start')}; sleep "$(cat ${site.outside}/seconds)"`;
  site.write({ 'src/pages/a.md': frontmatter({ teardown: site.tally('teardown') }) + fence(sleep) });
  await build(site);
  const fail = `{ name: 'fail', load: { order: 'pre', async handler(id) {
    if (!id.endsWith('a.md')) return;
    const { readFileSync } = await import('node:fs');
    while (!readFileSync('../runs.log', 'utf8').endsWith('start\\n')) await new Promise((done) => setTimeout(done, 50));
    throw new Error('Not today.');
  } } }`;
  site.write({
    '../seconds': '600',
    'astro.config.mjs': astroConfig(config({ rest: `vite: { plugins: [${fail}] }` })),
  });
  expect(await build(site, 1)).toEqual(['start', 'teardown']);
});
