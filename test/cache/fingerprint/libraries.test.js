import { expect, test } from 'vitest';
import { createProject, fence } from '../../helpers/project.js';
import { render } from '../../helpers/remark.js';

const words = (...values) => Buffer.from(new Uint32Array(values).buffer);

/** A 64-bit Mach-O header with these load commands. */
function machO(...commands) {
  const parts = commands.map(([type, text]) =>
    Buffer.concat([words(type, 88, 24, 0, 0, 0), Buffer.alloc(64).fill(text, 0, text.length)]),
  );
  return Buffer.concat([words(0xfeedfacf, 0, 0, 2, parts.length, 0, 0, 0), ...parts]);
}

const thin = machO([0x8000001c, '@loader_path/../../common'], [0xc, '@rpath/libfruit.dylib']);
const universal = Buffer.concat([words(0xcafebabe, 1, 0, 0, 28, thin.length, 0).swap32(), thin]);

test.each([
  ['thin', thin],
  ['universal', universal],
])('a page follows the libraries of a %s macOS binary, and no others', async (_, binary) => {
  const project = createProject({
    '../tool/bin/fruit': '#!',
    '../common/libfruit.dylib': '1',
    '../common/libother.dylib': '1',
  });
  project.write({ '../tool/bin/fruit': binary });
  const isCached = async (change) =>
    (
      await render(fence('type -t fruit'), {
        project: project.write(change),
        path: 'page.md',
        env: { PATH: `${project.outside}/tool/bin` },
      })
    ).cached;
  expect([
    await isCached({}),
    await isCached({ '../common/libother.dylib': '2' }),
    await isCached({ '../common/libfruit.dylib': '2' }),
  ]).toEqual([false, true, false]);
});
