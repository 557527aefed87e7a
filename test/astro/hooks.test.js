import { rmSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import {
  AWKWARD,
  astroConfig,
  COLLECTION_FILES,
  cli,
  createSite,
  KINDS,
  outputsOf,
  STYLED,
  textOf,
} from '../helpers/astro.js';
import { fence } from '../helpers/project.js';

describe.each(['satteri', 'unified'])('with %s', (processor) => {
  test('every failure is listed at its line, after a sync and on the second build too', async () => {
    const site = createSite({}, { processor, integrations: 'bashExec(), mdx()' });
    const page = `---\ntitle: T\n---\n\n\nProse.\n\n${fence('true\nls nowhere')}${fence(site.tally())}`;
    site.write(Object.fromEntries(KINDS.map(({ file }) => [file, page])));

    expect((await site.astro(['sync'])).all).toContain('src/notes/entry-md.md:8:1');
    for (const env of [{}, { GITHUB_ACTIONS: 'true' }]) {
      const { exitCode, all } = await site.build(env);
      expect(exitCode).toBe(1);
      for (const { file } of KINDS) {
        expect(all).toContain(`${file}:8:1: Expected exit 0, but got exit 2`);
        expect(all.includes(`\n::error file=${file},line=8,col=1`)).toBe('GITHUB_ACTIONS' in env);
      }
      expect(all).toContain('> 10 | ls nowhere');
      expect(all).toMatch(/\| ls: .*nowhere.*No such file/);
      expect(all).toContain('add exit=2');
      expect(all).toContain('4 pages, 8 blocks: 4 ran, 0 cached, 4 failed');
      expect(site.has('dist/page-md/index.html')).toBe(false);
    }
    expect(site.runs()).toEqual([]);
  });

  test('Starlight runs blocks in asides, tabs and steps, through Expressive Code', async () => {
    const head = '---\ntitle: T\nexec:\n  env:\n    WHO: docs\n---\n\n';
    const site = createSite(
      {
        'src/content/docs/plain.md': `${head}:::note\n${fence("printf 'a\\tb\\n'; false; echo $WHO", 'title="Mine"')}:::\n`,
        'src/content/docs/rich.mdx':
          `${head}import { Steps, Tabs, TabItem } from '@astrojs/starlight/components';\n\n` +
          `<Tabs>\n<TabItem label="One">\n\n${fence('x=1; echo tab')}</TabItem>\n</Tabs>\n\n` +
          `<Steps>\n\n1. Go:\n\n${fence('$ echo step $x\nold\n$ echo $WHO', '', 'console').replace(/^(?=.)/gm, '   ')}</Steps>\n\n` +
          fence('{ "a": 1 }', 'save=conf/a.json', 'json'),
      },
      { processor, integrations: "bashExec(), starlight({ title: 'Docs', pagefind: false })" },
    );
    const { exitCode, all } = await site.build();
    expect(exitCode, all).toBe(0);
    expect(all).toContain('src/content/docs/plain.md:10:1: `false` failed');
    expect(outputsOf(site.html('plain'))).toEqual(['a       b\ndocs']);
    expect(site.html('plain')).toMatch(
      /class="bash-exec not-content".*class="expressive-code".*<span class="title">Mine/s,
    );
    expect(outputsOf(site.html('rich'))).toEqual(['tab', 'step 1', 'docs']);
    expect(site.html('rich')).toContain('<span class="title">conf/a.json</span>');
    expect((await cli(site, ['check'])).stdout).toContain('2 pages, 4 blocks: 0 ran, 2 cached');
  });

  test.each(["'prism'", 'false'])(
    'no escape reaches the page with syntaxHighlight: %s',
    async (highlighter) => {
      const page =
        fence(`printf '\\e[31mred\\e[0m\\n  \\e[1m%s\\e[0m\\n\\e]0;title\\a' '${AWKWARD}'`) +
        fence('echo plain');
      const site = createSite(
        { [KINDS[0].file]: page, [KINDS[1].file]: page },
        {
          processor,
          markdown: `syntaxHighlight: ${highlighter}`,
          integrations: 'mdx(), bashExec({ styles: false })',
        },
      );
      expect((await site.build()).exitCode).toBe(0);
      for (const html of [site.html('page-md'), site.html('page-mdx')]) {
        expect(outputsOf(html)).toEqual([`red\n  ${AWKWARD}`, 'plain']);
        expect(html).toMatch(/<span style="color:var\(--bash-exec-ansi-1/);
        expect(html).not.toMatch(/\x1b|<link rel="stylesheet"|--bash-exec-radius/);
      }
    },
  );
});

test('blocks run when a later integration swaps the processor', async () => {
  const swap =
    "{ name: 'swap', hooks: { 'astro:config:setup': ({ updateConfig }) => { updateConfig({ markdown: { processor: unified() } }); } } }";
  const site = createSite(Object.fromEntries(KINDS.map(({ file }) => [file, fence('echo $((6 * 7))')])), {
    integrations: `mdx(), bashExec(), ${swap}`,
  });
  expect((await site.build()).exitCode).toBe(0);
  for (const { url } of KINDS) expect(outputsOf(site.html(url))).toEqual(['42']);
});

describe('MDX that is configured to skip the plugin', () => {
  const files = {
    'src/pages/live.mdx': `Text.\n\n${fence('echo $((6 * 7))$MARK')}`,
    'src/pages/quoted.mdx': '````md\n```bash exec\nfalse\n```\n````\n',
  };

  test.each([
    ['satteri', 'extendMarkdownConfig: false'],
    ['unified', 'remarkPlugins: []'],
    ['satteri', 'processor: unified()'],
  ])('fails the build under %s with mdx({ %s })', async (processor, options) => {
    const { exitCode, all } = await createSite(files, {
      processor,
      integrations: `mdx({ ${options} }), bashExec()`,
    }).build();
    expect(exitCode).toBe(1);
    expect(all).toContain('src/pages/live.mdx:3:1: The `exec` blocks on this page were not run');
    expect(all).not.toContain('quoted.mdx');
  });

  test("is cured by adding the plugin there, which then takes the site's options", async () => {
    const integrations =
      "mdx({ processor: unified({ remarkPlugins: [remarkBashExec] }) }), bashExec({ env: { MARK: '!' } })";
    const site = createSite(files, { integrations });
    expect((await site.build()).all).toContain('1 page, 1 block: 1 ran');
    expect(outputsOf(site.html('live'))).toEqual(['42!']);
  });
});

test('remote loaders fetch again only when a stored page would differ, and remote Markdown never runs', async () => {
  const site = createSite({ 'data.txt': 'one\n' });
  site.write({
    'src/notes/entry-md.md': fence(`${site.tally('page')}; cat "$PROJECT_ROOT/data.txt"`, 'inputs=data.txt'),
    'src/notes/always.md': fence(`${site.tally('always')}; echo same`, 'cache=false'),
    'src/content.config.js': `import { appendFileSync } from 'node:fs';
import { defineCollection } from 'astro:content';
import { glob } from 'astro/loaders';
const remote = { name: 'remote', async load({ store, renderMarkdown }) {
  if (store.has('post')) return;
  appendFileSync(${JSON.stringify(`${site.outside}/runs.log`)}, 'fetch\\n');
  store.set({ id: 'post', data: {}, rendered: await renderMarkdown(${JSON.stringify(fence(site.tally('remote')))}) });
} };
export const collections = { remote: defineCollection({ loader: remote }), notes: defineCollection({ loader: glob({ pattern: '*.md', base: 'src/notes' }) }) };`,
    'vendor/node_modules/pkg/readme.md': fence(site.tally('vendored')),
    'src/pages/vendored.astro':
      "---\nimport { Content } from '../../vendor/node_modules/pkg/readme.md';\n---\n<Content />",
  });
  const count = (label) => site.runs().filter((entry) => entry === label).length;
  const counts = () => ['fetch', 'page', 'always', 'remote', 'vendored'].map(count);

  const { all } = await site.build();
  expect(all).toContain('has no local file behind it');
  expect(all).toContain('vendor/node_modules/pkg/readme.md:1:1: This block was not run');
  expect(textOf(site.html('vendored'))).toContain('echo vendored');
  expect(counts()).toEqual([1, 1, 1, 0, 0]);

  await site.build();
  expect(counts()).toEqual([1, 1, 2, 0, 0]);

  site.write({ 'data.txt': 'two\n' });
  await site.build();
  expect(counts()).toEqual([2, 2, 3, 0, 0]);
  expect(outputsOf(site.html('notes/entry-md'))).toEqual(['two']);

  await site.build({}, '--force');
  expect(counts().slice(1)).toEqual([3, 4, 0, 0]);
});

test('concurrency limits how many pages run at once', async () => {
  const site = createSite({}, { integrations: 'bashExec({ concurrency: 2 })' });
  // The first page cannot end until a second has started.
  const wait = `until [ $(grep -c in ${site.outside}/runs.log) -ge 2 ]; do sleep 0.05; done`;
  for (let page = 0; page < 6; page++) {
    site.write({
      [`src/pages/p${page}.md`]: fence(
        `${site.tally('in')}; ${wait}; sleep 0.2; ${site.tally('out')} # ${page}`,
      ),
    });
  }
  expect((await site.build()).exitCode).toBe(0);
  let running = 0;
  const depths = site.runs().map((entry) => {
    running += entry === 'in' ? 1 : -1;
    return running;
  });
  expect(Math.max(...depths)).toBe(2);
});

test('a bad option or a missing bash fails the build with the cure, and an unwritable cache only warns', async () => {
  const site = createSite({ [KINDS[2].file]: fence('echo hi'), 'a-file': '' });
  const buildWith = (options) => {
    site.write({ 'astro.config.mjs': astroConfig({ integrations: `bashExec(${options})` }) });
    return site.build();
  };
  expect(await buildWith("{ timout: '5s' }")).toMatchObject({
    exitCode: 1,
    all: expect.stringContaining('Did you mean `timeout`?'),
  });
  expect(await buildWith("{ shell: 'no-such-bash' }")).toMatchObject({
    exitCode: 1,
    all: expect.stringMatching(
      /entry-md.md:1:1: The shell "no-such-bash" was not found on PATH. Install bash/,
    ),
  });
  expect(await buildWith("{ cacheDir: 'a-file/cache' }")).toMatchObject({
    exitCode: 0,
    all: expect.stringMatching(/Cannot write to the cache in .*a-file\/cache .*set `cacheDir`/),
  });
});

test('a site with no blocks never loads the code that reads options or starts processes', async () => {
  const hook = `import { registerHooks } from 'node:module';
registerHooks({ load(url, context, next) { const loaded = next(url, context); if (url.includes('/bundle/') && /child_process|function planPage/.test(loaded.source)) console.log('HEAVY', url); return loaded; } });`;
  const site = createSite({
    'hook.mjs': hook,
    [KINDS[1].file]: '```bash\nexec ls\n```\n',
    [KINDS[2].file]: 'Just prose.',
  });
  const env = { NODE_OPTIONS: `--import=${site.path('hook.mjs')}` };
  expect(await site.build(env)).toMatchObject({ exitCode: 0, all: expect.not.stringContaining('HEAVY') });
  site.write({ [KINDS[1].file]: fence('true') });
  expect((await site.build(env)).all).toContain('HEAVY');
});

test('with no collections, the stylesheet goes only where there are cards', async () => {
  const site = createSite({
    'src/pages/prose.md': 'Just prose.',
    [KINDS[0].file]: fence('true'),
    [KINDS[1].file]: fence('true'),
    'README.md': fence('true'),
    'src/pages/readme.astro':
      "---\nimport { Content } from '../../README.md';\n---\n<html><head></head><body><Content /></body></html>",
  });
  for (const file of Object.keys(COLLECTION_FILES)) rmSync(site.path(file));
  await site.build();
  const styled = ['prose', 'page-md', 'page-mdx', 'readme'].filter((url) => STYLED.test(site.html(url)));
  expect(styled).toEqual(['page-md', 'page-mdx', 'readme']);
});

test('a collection with deferRender runs and is styled, the same on every build', async () => {
  const site = createSite({
    'src/content.config.js': COLLECTION_FILES['src/content.config.js'].replace(
      'base:',
      'deferRender: true, base:',
    ),
    [KINDS[2].file]: fence('echo deferred'),
  });
  await site.build();
  const html = site.html(KINDS[2].url);
  expect([outputsOf(html), STYLED.test(html)]).toEqual([['deferred'], true]);
  await site.build();
  expect(site.html(KINDS[2].url)).toBe(html);
});
