import { cpSync } from 'node:fs';
import { expect, test } from 'vitest';
import { cli, createSite, outputsOf } from '../helpers/astro.js';
import { fence } from '../helpers/project.js';

test('shards share out the pages, their caches merge by copying, and a frozen build needs no shell', async () => {
  const names = ['a.md', 'b.mdx', 'c.md', 'd.mdx', 'e.md'];
  const files = Object.fromEntries(names.map((name) => [`src/notes/${name}`, fence(`echo ${name}`)]));
  const machine = (options) =>
    createSite(files, { integrations: `mdx(), bashExec({ cacheDir: 'results', ${options} })` });
  const publisher = machine("shell: 'no-such-bash'");
  const shares = [];
  for (const shard of ['1/2', '2/2']) {
    const site = machine('');
    shares.push(
      JSON.parse((await cli(site, ['check', '--reporter', 'json', '--shard', shard])).stdout).pages.map(
        ({ path }) => path,
      ),
    );
    expect((await publisher.build({ BASH_EXEC_CACHE: 'frozen' })).all).toContain(
      `${shares.at(-1)[0]}:1:1: The cache is frozen`,
    );
    cpSync(site.path('results'), publisher.path('results'), { recursive: true });
  }
  expect(shares.flat().sort()).toEqual(Object.keys(files));
  expect((await publisher.build({ BASH_EXEC_CACHE: 'frozen' })).all).toContain('0 ran, 5 cached, 0 failed');
  for (const name of names) expect(outputsOf(publisher.html(`notes/${name[0]}`))).toEqual([name]);
});
