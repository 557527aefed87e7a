import { execa } from 'execa';
import { expect, test } from 'vitest';
import { withoutRoot } from '../../packages/cache/dist/fingerprint/fingerprint.js';
import { REPOSITORY } from '../helpers/packages.js';

test('a value under the root counts as the same on Windows', () => {
  expect(withoutRoot({ DATA: 'C:\\site\\data\\a.txt' }, 'C:\\site')).toEqual(
    withoutRoot({ DATA: '/srv/site/data/a.txt' }, '/srv/site'),
  );
});

test("with Windows's paths, an annotation still has forward slashes", async () => {
  const script = `import { registerHooks } from 'node:module';
registerHooks({ resolve: (name, context, next) => next(name === 'node:path' ? 'node:path/win32' : name, context) });
const { toAnnotations } = await import('./packages/page/dist/report/github.js');
console.log(toAnnotations({ name: 'docs/a.md', failures: [{ line: 1, column: 1, message: 'M' }], warnings: [] }, 'C:\\\\site')[0]);`;
  const { stdout } = await execa(process.execPath, ['--input-type=module', '-e', script], {
    cwd: REPOSITORY,
    env: { GITHUB_WORKSPACE: '' },
  });
  expect(stdout).toContain('::error file=docs/a.md,line=1');
});
