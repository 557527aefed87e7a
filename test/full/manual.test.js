import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { globSync } from 'tinyglobby';
import { expect, test } from 'vitest';
import { cleanEnvironment } from '../helpers/astro.js';
import { REPOSITORY } from '../helpers/packages.js';

/** Shiki gives up on a line after 500 ms, which a busy machine can take. Terminal colours do not go through a grammar. */
const withoutSyntaxColours = (html) =>
  html.replace(/<pre data-language="(?!ansi").*?<\/pre>/gs, (block) => block.replace(/<\/?span[^>]*>/g, ''));

test('two fresh builds of the manual give the same bytes, and its links lead somewhere', async () => {
  const dist = join(REPOSITORY, 'dist');
  const build = async () => {
    const { stdout } = await execa('astro', ['build', '--force'], {
      cwd: REPOSITORY,
      preferLocal: true,
      ...cleanEnvironment(),
    });
    expect(stdout).toMatch(/ran, 0 cached, 0 failed in/);
    return Object.fromEntries(
      globSync('**/*.html', { cwd: dist }).map((file) => [
        `/${file}`,
        withoutSyntaxColours(readFileSync(join(dist, file), 'utf8')),
      ]),
    );
  };
  const pages = await build();
  expect(await build()).toEqual(pages);

  const links = new Set(
    Object.values(pages).flatMap((html) =>
      [...html.matchAll(/<a href="(\/[^"]*)"/g)].map(([, href]) => href),
    ),
  );
  const leadsNowhere = (href) => {
    const [path, id] = href.split('#');
    const html = pages[`${path}index.html`];
    return !html || (id && !html.includes(`id="${id}"`));
  };
  expect(links.size).toBeGreaterThan(20);
  expect([...links].filter(leadsNowhere)).toEqual([]);
}, 300_000);
