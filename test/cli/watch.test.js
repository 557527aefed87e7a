import { rmSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { cli } from '../helpers/astro.js';
import { createProject, eventually, fence, frontmatter } from '../helpers/project.js';

test('--watch runs a page again when it, what it depends on, or the config changes', async () => {
  const project = createProject({
    'a.md': frontmatter({ files: 'data.txt' }) + fence('grep -x good data.txt'),
    'b.md': '```bash exec file=./b.sh\n```\n',
    'data.txt': 'good\n',
  });
  project.write({ 'c.md': fence(`${project.tally()}; [ -z "$BROKEN" ]`) });
  const child = cli(project, ['check', '--watch']);
  onTestFinished(() => child.kill('SIGKILL'));
  let log = '';
  child.stdout.on('data', (text) => {
    log += text;
  });
  const settlesAt = async (summary) => {
    await eventually(() => log).toContain(`${summary} failed. Watching`);
    log = '';
  };
  await settlesAt('3 pages, 1');
  for (const [files, summary] of [
    [{ 'b.sh': 'true' }, '3 pages, 0'],
    [{ 'data.txt': 'bad\n' }, '3 pages, 1'],
    [{ 'b.sh': 'false' }, '3 pages, 2'],
    [{ 'a.md': fence('true'), 'new.md': frontmatter({ after: './a.md' }) + fence('true') }, '4 pages, 1'],
  ]) {
    project.write(files);
    await settlesAt(summary);
  }
  rmSync(project.path('b.md'));
  await settlesAt('3 pages, 0');
  expect(project.runs()).toHaveLength(1);
  project.write({ 'bash-exec.config.mjs': "export default { env: { BROKEN: 'yes' } }" });
  await settlesAt('3 pages, 1');
  child.kill('SIGINT');
  expect((await child).exitCode).toBe(130);
});

test.each(['mjs', 'js', 'ts', 'mts'])(
  'bash-exec.config.%s is found from a folder below',
  async (extension) => {
    const project = createProject({
      'package.json': '{ "type": "module" }',
      'astro.config.mjs': extension === 'js' ? 'export default {}' : '',
      [`bash-exec.config.${extension}`]: `export default { files: 'data.txt' }${extension.endsWith('ts') ? ' as const' : ''}`,
      'data.txt': '',
      'docs/a.md': fence('cat data.txt'),
    });
    if (extension !== 'js') rmSync(project.path('astro.config.mjs'));
    expect(await cli(project, ['check', 'a.md'], { cwd: project.path('docs') })).toMatchObject({
      exitCode: 0,
      stdout: expect.not.stringContaining('warning'),
    });
  },
);
