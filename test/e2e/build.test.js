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
      expect(html).toMatch(/data-language="plaintext"><code>.*?<span style="color:#EA4A5A">`tick`/is);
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
});
