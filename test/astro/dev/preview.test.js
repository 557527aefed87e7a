import { rmSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { createSite, KINDS, outputsOf } from '../../helpers/astro.js';
import { eventually, fence, frontmatter, isAlive } from '../../helpers/project.js';

test('a newer save cancels the run under way, be it of the page or of a file it uses', async () => {
  const site = createSite({ 'lib.sh': 'echo start\n' });
  const pages = [KINDS[1], KINDS[2]];
  const hang = `echo $$ >> ${site.outside}/runs.log; sleep 600`;
  const usesLib = (url) => fence(`. "$PROJECT_ROOT/lib.sh" # ${url}`, 'timeout=10m');
  site.write(Object.fromEntries(pages.map(({ file, url }) => [file, usesLib(url)])));
  const dev = await site.dev();
  const shows = (url, output) => eventually(async () => outputsOf(await dev.get(url))).toEqual([output]);
  const whileHanging = async (url, save) => {
    const count = site.runs().length;
    await eventually(() => {
      dev.get(url).catch(() => {});
      return site.runs().length;
    }).toBeGreaterThan(count);
    save();
  };

  for (const { file, url } of pages) {
    await shows(url, 'start');
    site.write({ [file]: fence(hang, 'timeout=10m') });
    await whileHanging(url, () => site.write({ [file]: fence('echo newer') }));
    await shows(url, 'newer');

    site.write({ 'lib.sh': hang, [file]: usesLib(url) });
    await whileHanging(url, () => site.write({ 'lib.sh': 'echo start\n' }));
    await shows(url, 'start');
    site.write({ [file]: fence('echo done') });
    await shows(url, 'done');
  }
  await eventually(() => site.runs().filter(isAlive)).toEqual([]);
});

test('a block that writes a file it depends on does not loop', async () => {
  const site = createSite({ 'state.txt': '' });
  const page = (file) =>
    frontmatter({ cwd: '.' }) +
    fence(`${site.tally()}; date +%N >> state.txt; echo >> ${file}; echo written`);
  site.write(Object.fromEntries([KINDS[1], KINDS[2]].map(({ file }) => [file, page(file)])));
  const dev = await site.dev();
  // As a browser that reloads each time would.
  const browse = async (times) => {
    for (let count = 0; count < times; count++) {
      await Promise.all([dev.get(KINDS[1].url), dev.get(KINDS[2].url), sleep(200)]);
    }
    return site.runs().length;
  };
  for (const { file } of [KINDS[1], KINDS[2]]) {
    const warning = `${file} depends on files that keep changing while blocks run`;
    await eventually(async () => (await browse(1)) && dev.log(), 90_000).toContain(warning);
  }
  const settled = await browse(10);
  expect(await browse(15)).toBe(settled);
  expect(outputsOf(await dev.get(KINDS[2].url))).toEqual(['written']);
});

test('many saves of a file during one slow page still end with the last', async () => {
  const site = createSite({ 'lib.sh': 'word=start' });
  const go = `${site.outside}/go`;
  const block = `. "$PROJECT_ROOT/lib.sh"; ${site.tally('$word')}; until [ -e ${go} ]; do sleep 0.05; done; echo $word`;
  site.write({ [KINDS[2].file]: fence(block), '../go': '' });
  const dev = await site.dev();
  rmSync(go);
  for (const word of ['a', 'b', 'c', 'd', 'e', 'f']) {
    site.write({ 'lib.sh': `word=${word}` });
    await sleep(400);
  }
  site.write({ '../go': '' });
  await eventually(async () => outputsOf(await dev.get(KINDS[2].url))).toEqual(['f']);
});

test('saves of a file during one run after another are not taken for a loop', async () => {
  const site = createSite({ 'lib.sh': 'word=start', '../start': '' });
  const block = `. "$PROJECT_ROOT/lib.sh"; ${site.tally('$word')}; until [ -e ${site.outside}/$word ]; do sleep 0.05; done; echo $word`;
  site.write({ [KINDS[2].file]: fence(block, 'timeout=2m') });
  const dev = await site.dev();
  const save = async (word, more) => {
    site.write({ 'lib.sh': `word=${word}`, ...more });
    await eventually(() => site.runs().at(-1)).toBe(word);
  };
  for (const word of ['a', 'b', 'c']) await save(word);
  // The restarts are used up, so each run now has to end before the next.
  await save('d', { '../c': '' });
  await save('e', { '../d': '' });
  site.write({ '../e': '' });
  await eventually(async () => outputsOf(await dev.get(KINDS[2].url))).toEqual(['e']);
  expect(dev.log()).not.toContain('keep changing');
});

test('an edit of a late block goes on from a parked shell, and the shell goes with the server', async () => {
  const site = createSite({});
  const { file, url } = KINDS[2];
  const page = (second) => fence(`echo $$ >> ${site.outside}/runs.log; mkdir work`) + fence(second);
  site.write({ [file]: page('echo first') });
  const dev = await site.dev();

  site.write({ [file]: page('touch work/left; echo second') });
  await eventually(async () => outputsOf(await dev.get(url))).toEqual(['second']);
  await eventually(site.runs).toHaveLength(3);

  site.write({ [file]: page('echo "$$ [$(ls work)]"') });
  await eventually(async () => outputsOf(await dev.get(url))).toEqual([`${site.runs()[2]} []`]);

  await eventually(site.runs).toHaveLength(4);
  dev.server.kill('SIGTERM');
  await eventually(() => site.runs().filter(isAlive)).toEqual([]);
});
