import { expect, test } from 'vitest';
import { createProject, fence } from '../../helpers/project.js';
import { render } from '../../helpers/remark.js';

const edit = (text) => fence(text, 'edit', 'text');

test('each editor that a block opens saves the next text', async () => {
  const { outputs, html } = await render(
    fence('nano -w "my notes.txt"; vim +3 b; $EDITOR c') +
      edit('$ one `x`') +
      edit('two') +
      edit('three') +
      fence('git init -q; git add .; git commit -q') +
      edit('Add notes\n\n# dropped') +
      fence('cat my* b c; git log --format=%B'),
    { stable: true },
  );
  expect(outputs.at(-1)).toBe('$ one `x`\ntwo\nthree\nAdd notes\n\n');
  expect(html).toContain('language-text">two');
});

test.each([
  [fence('true') + edit('a'), 'saved 0 of the 1 `edit` texts'],
  [fence('vi a; vi b') + edit('a'), 'No editor can open here'],
  [edit('a'), '`edit` needs a block above it'],
])('%j fails', async (page, message) => {
  expect((await render(page)).error.message).toContain(message);
});

test.each([
  'nano config.yml',
  'vi config.yml || true',
  '$EDITOR "$PWD/config.yml"',
  'cd sub; vim ../config.yml',
])("with cwd, %j does not replace the project's file", async (source) => {
  const project = createProject({ 'config.yml': 'precious\n', 'sub/keep': '' });
  const { blocks } = await render(fence(source) + edit('new'), { project, cwd: '.' });
  expect(blocks[0].message).toMatch(/`edit` will not overwrite ".*config\.yml"/);
  expect(project.read('config.yml')).toBe('precious\n');
});

test.each([
  'nano "$PROJECT_ROOT/config.yml"',
  'cd "$PROJECT_ROOT"; nano config.yml',
  'ln -s "$PROJECT_ROOT/config.yml" link; nano link',
  'ln -s "$PROJECT_ROOT/sub" link; nano link/../config.yml',
  'ln -s "$PROJECT_ROOT/new" link; nano link',
])('in a scratch folder, %j does not reach the project', async (source) => {
  const project = createProject({ 'config.yml': 'precious\n', 'sub/keep': '' });
  const { blocks } = await render(fence(source) + edit('new'), { project });
  expect(blocks[0].message).toContain("outside the page's folder");
  expect([project.read('config.yml'), project.has('new')]).toEqual(['precious\n', false]);
});

test("with cwd, it replaces what the page saved until somebody changes that, and git's drafts", async () => {
  const project = createProject({ 'docs/keep': '' });
  project.git('init', '-q');
  const page =
    fence('one', 'save=notes', 'text') +
    fence('nano notes; nano notes; git commit -q --allow-empty') +
    edit('two') +
    edit('three') +
    edit('Add notes') +
    fence('cat notes; git log -1 --format=%s');
  const options = { project, cwd: 'docs', stable: true, cache: false };
  for (const _ of [1, 2]) expect((await render(page, options)).outputs.at(-1)).toBe('three\nAdd notes\n');
  project.write({ 'docs/notes': 'mine\n' });
  expect((await render(fence('nano notes') + edit('two'), options)).error.message).toContain(
    'will not overwrite',
  );
  expect((await render(fence('git config -e') + edit('two'), options)).error.message).toContain(
    'will not write',
  );
});

test("it saves under the page's umask, in a side trip and on each try", async () => {
  const { outputs } = await render(
    fence('umask 077; nano f; ls -l f | cut -c1-10; ((++n == 2))', 'fork retry=20s') +
      edit('a') +
      fence('ls'),
  );
  expect(outputs).toEqual(['-rw-------\n', '', '']);
});
