import { createRequire } from 'node:module';
import { VFile } from 'vfile';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createProject, fence, frontmatter } from '../helpers/project.js';
import { createProcessor, render } from '../helpers/remark.js';

const BODY = '# Title\n\n```bash\nfalse\necho $A\n```\n';
const HEAD = frontmatter({ auto: true, env: { A: 'set' } });

function spyOnLog() {
  const spy = vi.spyOn(console, 'warn').mockImplementation(() => {});
  onTestFinished(() => spy.mockRestore());
  return spy.mock.calls;
}

async function processAs(value, data = {}) {
  const project = createProject({ 'page.md': HEAD + BODY });
  const file = new VFile({ path: project.path('page.md'), value, data });
  return (await createProcessor({ root: project.root }).process(file)).data.bashExec;
}

test.each([
  ['cut off', BODY, {}],
  ['blanked out', HEAD.replace(/./g, '') + BODY, {}],
  ['parsed by a schema that drops `exec`', BODY, { frontmatter: { title: 'T' } }],
])(
  'with the frontmatter %s, its options apply and warnings are logged at the file’s lines',
  async (_, value, data) => {
    const log = spyOnLog();
    expect((await processAs(value, data)).blocks).toMatchObject([{ line: 7, output: 'set\n' }]);
    expect(log).toEqual([[expect.stringContaining('page.md:8:1: `false` failed')]]);
  },
);

test('other text under the same path does not get the file’s options', async () => {
  expect((await processAs(fence('echo "[$A]"'))).blocks).toMatchObject([{ line: 1, output: '[]\n' }]);
});

test('a pipeline of the user’s own gets warnings only as messages', async () => {
  const log = spyOnLog();
  expect((await render(HEAD + BODY)).file.messages).toHaveLength(1);
  expect(log).toEqual([]);
});

test('the plugin is found however a host mixes `require` and `import`', () => {
  const require = createRequire(import.meta.url);
  const loaded = require('astro-bash-exec/remark');
  expect([loaded.name, loaded.default]).toEqual(['remarkBashExec', loaded]);
});
