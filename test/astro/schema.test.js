import { execSchema } from 'astro-bash-exec/schema';
import { expect, test } from 'vitest';
import { pageSchema } from '../../packages/page/dist/options/schema.js';

test('it has every option of a page', () => {
  expect(Object.keys(execSchema.unwrap().unwrap().shape)).toEqual(Object.keys(pageSchema.shape));
});

test.each([
  [undefined, true],
  [null, true],
  [{ timeout: '2m', maxAge: false, files: ['a', 'b'], setup: 'x', env: { A: 1 }, match: 'exact' }, true],
  [{ replace: [{ pattern: '/a/', with: 1 }], container: { image: 'debian:12', network: false } }, true],
  [{ timout: 1 }, false],
  [{ strict: 'yes' }, false],
  [{ prompt: 1 }, false],
  [{ replace: { pattern: 'a' } }, false],
  [{ callout: 'never' }, false],
])('%j is accepted as it is: %s', (value, isValid) => {
  expect(execSchema.safeParse(value)).toMatchObject(
    isValid ? { success: true, data: value } : { success: false },
  );
});
