import { describe, expect, test } from 'vitest';
import { AWKWARD, calloutsOf, cli, createSite, KINDS, outputsOf, STYLED } from '../helpers/astro.js';
import { fence, frontmatter } from '../helpers/project.js';

describe.each([process.env.PROCESSOR])('with %s', (processor) => {
  test('every kind of page runs once, is cached, and follows the files it depends on', async () => {
    const site = createSite(
      { 'tool.sh': '#!/bin/bash\n. "$(dirname "$0")/lib.sh"\n', 'lib.sh': 'echo one\n' },
      { processor, rest: 'experimental: { incrementalBuild: true }' },
      { name: 'my café' },
    );
    const page = (url, prose) =>
      `${frontmatter({ env: { WHERE: url } })}${prose}\n\n${fence(`${site.tally(url)}\nmkdir demo && cd demo && word=kept`, 'hide')}` +
      `- In a list:\n\n${fence(`echo "$word $WHERE $PWD"; printf '\\e[31m%s\\e[0m\\n' '${AWKWARD}'`, 'expect=/kept\\s\\S+\\ \\//').replace(/^(?=.)/gm, '  ')}` +
      fence('"$PROJECT_ROOT/tool.sh"; (exit 3)', 'exit=3', 'Bash');
    const writePages = (prose) =>
      site.write(Object.fromEntries(KINDS.map(({ file, url }) => [file, page(url, prose)])));
    writePages('First words.');

    const first = await site.build();
    expect(first.exitCode, first.all).toBe(0);
    expect(first.all).toMatch(/4 pages, 12 blocks: 4 ran, 0 cached, 0 failed in /);
    const built = KINDS.map(({ url }) => site.html(url));
    for (const [index, html] of built.entries()) {
      expect(outputsOf(html)).toEqual([`kept ${KINDS[index].url} /home/user/demo\n${AWKWARD}`, 'one']);
      expect(calloutsOf(html)).toEqual(['exit 0', 'exit 3 · expected']);
      expect(html).toMatch(
        /data-status="passed" data-exit-code="3"><pre class="astro-code[^>]*data-language="bash"/,
      );
      expect(html).toMatch(/data-language="ansi"><code>.*?<span style="color:#EA4A5A">`tick`/is);
      expect(html).not.toContain('\x1b');
      expect(html).toMatch(STYLED);
    }

    const second = await site.build();
    expect(second.all).toMatch(/4 pages, 12 blocks: 0 ran, 4 cached/);
    expect(KINDS.map(({ url }) => site.html(url))).toEqual(built);

    site.write({ 'lib.sh': 'echo two\n' });
    expect((await site.build()).exitCode).toBe(0);
    for (const { url } of KINDS) expect(outputsOf(site.html(url))[1], url).toBe('two');
    expect(site.runs()).toHaveLength(8);

    writePages('Other words.');
    expect((await site.build()).all).toContain('0 ran, 4 cached');
    expect((await cli(site, ['check'])).stdout).toContain('4 pages, 12 blocks: 0 ran, 4 cached');
    expect(site.runs()).toHaveLength(8);
  });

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
});
