import { expect, test } from 'vitest';
import { splitCommands } from '../../../packages/shell/dist/syntax/split.js';

const split = (source) => splitCommands(source).map(({ start, end }) => source.slice(start, end));

test.each([
  [['a; b &\n', 'c # d\n']],
  [['# above\n\na\n', '# between\nb\n# below\n']],
  [['cat <<A; cat <<B\na\nA\nb\nB\n', 'next\n']],
  [['if x; then cat <<A; fi\nfi\nA\n', 'next\n']],
  [['x=$(cat <<A\n)\nA\n)\n', 'next\n']],
  [['a \\\n b\n', 'a; \\\nb\n', 'a |\n\n b &&\n c\n']],
  [['echo "a\n\nb" \'\n\'\n', 'ls !(a|b)\n']],
])('splits into %j', (commands) => {
  expect(split(commands.join(''))).toEqual(commands);
});

test.each(['echo "a\n', 'if x; then\n', 'cat <<A\nb\n', 'a |\n', 'a \\\n', 'fi\nb\n'])(
  '%j is left unparsed',
  (rest) => {
    expect(splitCommands(`ok\n${rest}`)).toMatchObject([
      { end: 3, parsed: true },
      { start: 3, parsed: false },
    ]);
  },
);

test('5,000 lines split, as commands or as one heredoc', () => {
  const lines = Array.from({ length: 5000 }, (_, index) => `echo ${index}`);
  expect(split(`${lines.join('\n')}\n`)).toHaveLength(5000);
  expect(split(`cat <<E\n${lines.join('\n')}\nE\n`)).toHaveLength(1);
});
