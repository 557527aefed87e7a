import { expect, test } from 'vitest';
import { createProject, fence } from '../../helpers/project.js';
import { render } from '../../helpers/remark.js';

test.each([
  ['echo "Version: $(nosuch --version)"', 2],
  ['true\nexport V=$(nosuch)', 3],
  ['diff <(nosuch) <(nosuch)', 2],
  ['nosuch &\nwait', 2],
  ['f() {\n  nosuch\n  echo ok\n}\nf', 3],
  ['for i in 1; do\n  nosuch\n  echo ok\ndone', 3],
  ['true\ntrap "nosuch; true" EXIT', 3],
  ['echo "nosuch; true" >lib.sh\n. ./lib.sh', 2],
  ['nosuch\ntrue', 2],
])(
  'a missing command in %j warns once at line %i, and fails under strict, cached or not',
  async (source, line) => {
    const project = createProject();
    for (const cached of [false, true])
      expect(await render(fence(source), { project })).toMatchObject({
        cached,
        error: undefined,
        warnings: [{ line }],
      });
    expect((await render(fence(source, 'strict'), { project })).blocks[0].message).toContain(
      `on line ${line} fails`,
    );
  },
);

test('so does one in a background block', async () => {
  const { blocks } = await render(
    fence('echo "$(nosuch)"; echo up; sleep 600', 'background ready=up strict'),
  );
  expect(blocks[0].message).toContain('`nosuch` was not found');
});

test.each([
  ['for f in a b; do\n  cat $f\n  echo done\ndone', 3],
  ['for f in a b; do cat $f; echo done; done', 2],
  ['touch b; for f in a b; do\n  cat $f\ndone', 3],
  ['(cd nowhere; echo ok)', 2],
  ['if true; then\n  ls nowhere\n  true\nfi', 3],
  ['{\n  false | cat\n  true\n}', 3],
  ['case a in\n  a) ls nowhere; true ;;\nesac', 3],
])('a failure inside %j warns at line %i, under strict too', async (source, line) => {
  expect(await render(fence(source, 'strict'))).toMatchObject({ error: undefined, warnings: [{ line }] });
});

test.each([
  ['echo "$(nosuch)"', 'exit=0,127'],
  ['nosuch\necho $?'],
  ['nosuch || echo fine'],
  ['if nosuch; then :; fi'],
  ['v=$(nosuch) || v=none'],
  ['echo "bash: line 1: x: command not found"'],
  ['bash -c "nosuch; true"'],
  ['for i in 1 2; do [ $i = 2 ] && echo two; echo $i; done'],
  ['i=0; while ((i < 2)); do ((i++)); echo $i; done'],
  ['for i in 1; do echo a | grep -q b; true; done'],
  ['for i in 1; do ! true; ls nowhere || true; true; done'],
  ['for i in 1 2; do ls nowhere; echo $?; done'],
  ['false || true; for i in 1; do ls; done'],
])('%j is healthy', async (source, meta = '') => {
  expect(await render(fence(source, `strict ${meta}`))).toMatchObject({ error: undefined, warnings: [] });
});

test('a function is listed as it was written', async () => {
  const { outputs } = await render(
    fence('f() { for i in 1; do ls; ls; done; }\ndeclare -f f | tr -d " \\n"'),
  );
  expect(outputs).toEqual(['f(){foriin1;dols;ls;done}']);
});
