import { expect, test } from 'vitest';
import { fence } from '../../helpers/project.js';
import { render } from '../../helpers/remark.js';

test.each([
  ['echo $((++n)); ((n == 3))', ''],
  ['echo $((++n))', 'expect=3'],
  ['echo $((++n))', 'forbid=/[12]/'],
  ['$ echo $((++n))\n3', 'match'],
])('%j with %j is tried until it passes, and shows the last try', async (source, meta) => {
  expect(await render(fence(source, `retry=1m ${meta}`))).toMatchObject({
    error: undefined,
    outputs: ['3\n'],
  });
});

test('it fails when the time is up', async () => {
  expect((await render(fence('false', 'retry=300ms'))).blocks[0].message).toMatch(
    /got exit 1.*last of \d runs? in 300ms/s,
  );
});
