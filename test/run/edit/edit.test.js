import { expect, test } from 'vitest';
import { fence } from '../../helpers/project.js';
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
