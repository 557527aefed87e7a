import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { blockSchema, pageSchema, siteSchema } from '../../../packages/page/dist/options/schema.js';
import { REPOSITORY } from '../../helpers/packages.js';

const read = (path) => readFileSync(`${REPOSITORY}/${path}`, 'utf8');

test("the manual's reference has every option, at its levels", () => {
  const levels = {};
  for (const [level, schema] of Object.entries({ site: siteSchema, page: pageSchema, block: blockSchema })) {
    for (const name of Object.keys(schema.shape)) levels[name] = [...(levels[name] ?? []), level];
  }
  const rows = read('site/content/docs/reference/options.mdx').matchAll(/^\| `(\w+)` \| ([\w, ]+) \|/gm);
  expect(Object.fromEntries([...rows].map(([, name, list]) => [name, list.split(', ')]))).toEqual(levels);
});

test('every site option has JSDoc in the published types', () => {
  const [fields] = /declare const siteFields: \{.*?^\};/ms.exec(
    read('packages/page/dist/options/schema.d.ts'),
  );
  const documented = [...fields.matchAll(/\*\/\n {4}(\w+):/g)].map(([, name]) => name);
  expect(documented.sort()).toEqual(Object.keys(siteSchema.shape).sort());
});
