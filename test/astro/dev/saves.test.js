import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { calloutsOf, createSite, KINDS, outputsOf } from '../../helpers/astro.js';
import { eventually, fence } from '../../helpers/project.js';

test.each(['satteri', 'unified'])(
  'with %s, every kind of page follows saves and shows failures',
  async (processor) => {
    const site = createSite({ 'lib.sh': 'echo one\n' }, { processor });
    const writePages = (more) =>
      site.write(
        Object.fromEntries(
          KINDS.map(({ file, url }) => [file, fence(`. "$PROJECT_ROOT/lib.sh" # ${url}`) + more]),
        ),
      );
    writePages('');
    site.write({ 'src/notes/bystander.md': fence(site.tally('bystander'), 'cache=false') });
    const dev = await site.dev();
    const expectAll = async (read, expected) => {
      for (const { url } of KINDS) await eventually(async () => read(await dev.get(url))).toEqual(expected);
    };
    await expectAll(outputsOf, ['one']);

    site.write({ 'lib.sh': 'echo two\n' });
    await expectAll(outputsOf, ['two']);

    writePages(fence('echo oops; exit 4', 'hide') + fence('echo never'));
    await expectAll(calloutsOf, ['exit 0', 'exit 4 · unexpected · shell exited', 'skipped']);
    for (const { file, url } of KINDS) {
      expect(await dev.get(url)).toContain('add exit=4');
      expect(dev.log()).toContain(`${file}:5:1: Expected exit 0, but got exit 4`);
    }

    writePages(fence('echo fixed'));
    await expectAll(outputsOf, ['two', 'fixed']);
    expect(site.runs()).toEqual(['bystander']);
  },
);

test("a second save right after the first, as a formatter's, is not lost", async () => {
  const site = createSite(Object.fromEntries(KINDS.map(({ file }) => [file, fence('echo start')])));
  const dev = await site.dev();
  for (const { file, url } of KINDS) {
    for (const gap of [15, 30, 45]) {
      site.write({ [file]: fence('echo typed') });
      const reload = sleep(gap / 2).then(() => dev.get(url));
      await sleep(gap);
      site.write({ [file]: fence(`echo formatted ${gap}`) });
      await reload;
      await eventually(async () => outputsOf(await dev.get(url))).toEqual([`formatted ${gap}`]);
    }
  }
});
