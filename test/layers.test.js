import { readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { globSync } from 'tinyglobby';
import { expect, test } from 'vitest';
import { REPOSITORY } from './helpers/packages.js';

const MAY_USE = {
  shell: [],
  page: ['#shell'],
  run: ['#page', '#shell'],
  cache: ['#page', '#run'],
  container: ['#page', '#run'],
  core: ['#cache', '#container', '#page', '#run', '#shell'],
  markdown: ['#core'],
  astro: ['#core', '#markdown'],
  cli: ['#core', '#markdown'],
  docusaurus: ['#core', '#markdown'],
};

/** Each import of a package, from one of its top folders or files to another, or to another package. */
function importsOf(name) {
  const cwd = `${REPOSITORY}/packages/${name}/src`;
  const partOf = (path) => path.replace(/\/.*|\.[jt]s$/, '');
  return globSync('**/*.ts', { cwd }).flatMap((file) =>
    [...readFileSync(`${cwd}/${file}`, 'utf8').matchAll(/(?:from |import\()'([.#][^']+)'/g)]
      .map(([, path]) => [partOf(file), partOf(path[0] === '#' ? path : posix.join(file, '..', path))])
      .filter(([from, to]) => from !== to),
  );
}

/** What is left after taking away, again and again, the imports that start or end a chain. */
function loopsIn(imports) {
  const left = imports.filter(
    ([from, to]) => imports.some(([other]) => other === to) && imports.some(([, other]) => other === from),
  );
  return left.length === imports.length ? left : loopsIn(left);
}

test.each(Object.entries(MAY_USE))('%s uses only %j, through their indexes', (name, allowed) => {
  const outside = importsOf(name).filter(([, to]) => /^[.#]/.test(to));
  expect([...new Set(outside.map(([, to]) => to))].sort()).toEqual(allowed);
});

test.each(['shell', 'page', 'run', 'cache', 'container', 'core', 'astro'])(
  'the folders of %s point one way',
  (name) => {
    expect(loopsIn(importsOf(name))).toEqual([]);
  },
);

test('`page` starts nothing', () => {
  const cwd = `${REPOSITORY}/packages/page/src`;
  const sources = globSync('**/*.ts', { cwd }).map((file) => readFileSync(`${cwd}/${file}`, 'utf8'));
  expect(sources.join('\n')).toMatch(/from '#shell'/);
  expect(sources.join('\n')).not.toMatch(/'execa'|'node:child_process'|\b(?:Scope|Shell)\b.*from '#shell'/);
});
