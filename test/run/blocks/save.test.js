import { expect, test } from 'vitest';
import { createProject, fence, frontmatter } from '../../helpers/project.js';
import { render } from '../../helpers/remark.js';
import { createRunner } from '../../helpers/runner.js';

test("a block becomes a file in the shell's current folder, byte for byte, titled and with no callout", async () => {
  const content = '$ not a prompt\n\t`$(x)` \\n é \n\n';
  const page =
    fence('mkdir app; cd app; false', 'exit=1 hide') +
    fence(content, 'save="a b/<c>.yaml"', 'yaml') +
    fence('exit 9', 'save=~/run.sh') +
    fence('echo $?; cat "a b/<c>.yaml" ../run.sh', 'hide');
  const { blocks, html } = await render(page);
  expect(blocks[1]).toEqual({ line: 5, status: 'passed', exitCode: null, output: '' });
  expect(blocks[3].output).toBe(`1\n${content}\nexit 9\n`);
  expect(html).toContain(
    '<div class="bash-exec-title"><p>a b/&#x3C;c>.yaml</p></div><pre><code class="language-yaml">',
  );
  expect(html).not.toContain('bash-exec-exit');
});

test.each([
  ['true', () => '../escaped'],
  ['true', (outside) => `${outside}/escaped`],
  ['cd "$OUTSIDE"', () => 'escaped'],
  ['ln -s "$OUTSIDE" link', () => 'link/escaped'],
  ['ln -s "$OUTSIDE/escaped" link', () => 'link'],
])("after %j, a path that leaves the page's folder is refused", async (source, path) => {
  const project = createProject();
  const { blocks } = await render(fence(source) + fence('x', `save=${path(project.outside)}`, 'txt'), {
    project,
    env: { OUTSIDE: project.outside },
  });
  expect(blocks[1].message).toContain("outside the page's folder");
  expect(project.has('../escaped')).toBe(false);
});

test('with cwd, only what the page saved is ever overwritten', async () => {
  const project = createProject({ 'mine.txt': 'precious\n' });
  const save = (path, ...versions) =>
    render(frontmatter({ cwd: '.' }) + versions.map((text) => fence(text, `save=${path}`, 'txt')).join(''), {
      project,
      cache: false,
    });

  expect((await save('mine.txt', 'x')).blocks[0].message).toContain('will not overwrite "mine.txt"');
  expect((await save('mine.txt', 'precious', 'x')).blocks[1].status).toBe('failed');
  expect(project.read('mine.txt')).toBe('precious\n');

  for (let build = 0; build < 2; build++) expect((await save('new.txt', 'one', 'two')).error).toBeUndefined();
  expect(project.read('new.txt')).toBe('two\n');
  project.write({ 'new.txt': 'edited since\n' });
  expect((await save('new.txt', 'three')).blocks[0].status).toBe('failed');
  expect(project.read('new.txt')).toBe('edited since\n');
});

test('with cwd, a series may overwrite what it saved, up to whichever page it is run', async () => {
  const project = createProject({
    'a.md': frontmatter({ cwd: '.' }) + fence('one', 'save=f', 'txt'),
    'b.md': frontmatter({ after: './a.md' }) + fence('two', 'save=f', 'txt'),
  });
  for (const name of ['a.md', 'b.md', 'a.md']) {
    const { blocks } = await createRunner(project, { cache: false }).check(name);
    expect(blocks[0].status).toBe('passed');
  }
});
