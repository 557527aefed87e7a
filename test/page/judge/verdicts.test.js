import { describe, expect, test } from 'vitest';
import { calloutsOf } from '../../helpers/astro.js';
import { createProject, fence } from '../../helpers/project.js';
import { render } from '../../helpers/remark.js';

test.each([
  ['true', 'exit=1', 'Expected exit 1, but got exit 0. Fix the example or, if this is right, remove `exit`.'],
  ['true', 'exit=nonzero', 'Expected a nonzero exit code'],
  ['(exit 2)', 'exit=0,1', 'Expected exit 0 or 1, but got exit 2'],
  ['nope', '', "got exit 127, command not found.\n`nope` is not on the page's PATH."],
  ['echo a', 'expect="a" expect="b"', 'to contain "b"'],
  ['true', 'expect=/./', 'but there was none'],
  ['echo axb', 'expect=/a\\.b/', 'to match /a\\.b/'],
  ["printf 'w\\e[1marn'", 'forbid=warn', 'contains "warn"'],
])('%j with %j fails, and the rest of the page is skipped', async (source, meta, message) => {
  const { blocks, error } = await render(fence(source, meta) + fence('true'));
  expect(blocks).toMatchObject([
    { status: 'failed', message: expect.stringContaining(message) },
    { status: 'skipped', exitCode: null, output: '' },
  ]);
  expect(error).toMatchObject({ fatal: true, line: 1, source: 'astro-bash-exec' });
});

test.each([
  ['true', '', 'exit 0'],
  ['false', 'exit=0,1', 'exit 1 · expected'],
  ['nope', 'exit=nonzero', 'exit 127 · command not found · expected'],
  ['touch f; ./f', 'exit=126', 'exit 126 · not executable · expected'],
  ["sh -c 'kill $$'", 'exit=any', 'exit 143 · terminated (SIGTERM) · expected'],
  ['(exit 2) | cat', '', 'exit 0 · pipeline 2 | 0'],
  ['yes | head -1', '', 'exit 0'],
  ['exit', '', 'exit 0 · shell exited'],
  ['echo a; echo b', 'expect=/^b$/ forbid=/^$/', 'exit 0'],
])('%j with %j passes as %j', async (source, meta, callout) => {
  expect(calloutsOf((await render(fence(source, meta))).html)).toEqual([callout]);
});

describe('hidden failures', () => {
  test.each([
    ['ls nowhere\necho ok', 2],
    ['true\n\n# why\nfalse | cat', 5],
    ['true; false; true', 2],
    ['false | cat; true', 2],
    ['false | cat && echo ok', 2],
    ['cat <<E\na\nE\nfalse\ntrue', 5],
    ["false\necho '$?'", 2],
    ['false\ntrue; echo $?', 2],
    ['$ true\nold\n$ false\n$ true', 4],
    ['trap "exit 3" EXIT', 1],
  ])('%j warns at line %i, and fails under strict', async (source, line) => {
    const lenient = await render(fence(source));
    expect(lenient).toMatchObject({ error: undefined, warnings: [{ line }] });
    expect(lenient.file.messages).toMatchObject([
      { line, ruleId: 'hidden-failure', source: 'astro-bash-exec' },
    ]);
    expect((await render(fence(source, 'strict'))).blocks[0].message).toContain(`on line ${line} fails`);
  });

  test.each([
    ['false\necho $?'],
    ['false; code=$?'],
    ['false\n# why\nif (( $? )); then :; fi'],
    ['false\ncat <<E\n$?\nE'],
    ['false | cat\necho "${PIPESTATUS[@]}"'],
    ['false || true\ntrue'],
    ['if false; then :; fi\ntrue'],
    ['if false | cat; then :; fi'],
    ['while read -r x; do :; done\ntrue'],
    ['! echo a | grep b'],
    ['yes | head -1\ntrue'],
    ['set -o pipefail\nyes | head -1\ntrue'],
    ['false &\nwait'],
    ['false\ntrue', 'exit=0,1'],
  ])('%j is not one', async (source, meta = '') => {
    expect(await render(fence(source, `strict ${meta}`))).toMatchObject({ error: undefined, warnings: [] });
  });

  test('the next block may be the one that looks', async () => {
    expect((await render(fence('false | cat') + fence('echo ${PIPESTATUS[0]}'))).warnings).toEqual([]);
  });

  test('a PIPESTATUS that is left over is not reported again', async () => {
    expect((await render(fence('false | cat\nf() { :; }\ntrue | true &'))).warnings).toHaveLength(1);
  });
});

describe('forbid is watched live', () => {
  test.each([
    ['echo ERROR; sleep 600', 'forbid="ERROR"'],
    ['printf ERR; sleep 0.1; printf OR; sleep 600', 'forbid=/err?or/i'],
    ['seq 20000; echo ERROR', 'forbid=/^ERROR$/'],
  ])('%j is stopped by %s', async (source, meta) => {
    const project = createProject();
    const { blocks } = await render(fence(`${source}\n${project.tally()}`, `${meta} timeout=10m`), {
      project,
    });
    expect(blocks[0].message).toContain('`forbid` rules out');
    expect(project.runs()).toEqual([]);
  });

  test('but half a line does not count as a whole one', async () => {
    expect((await render(fence('printf ok; sleep 0.1; echo ay', 'forbid=/^ok$/'))).error).toBeUndefined();
  });
});

test("after a failure, the page's EXIT trap still cleans up", async () => {
  const project = createProject();
  await render(fence(`trap '${project.tally('cleaned')}' EXIT`) + fence('false'), { project });
  expect(project.runs()).toEqual(['cleaned']);
});

test.each([
  [':\nexec bash\nfalse', '', [3]],
  ['echo exit >leave\n# then\n. ./leave\nfalse', '', [4]],
  ['exit\nfalse', 'exit=any', []],
  ['set -e\nfalse\necho never', 'exit=1', []],
  [':\nexit\n# bye', '', []],
])('%j with meta %j warns of unrun commands at lines %j, also when cached', async (source, meta, lines) => {
  const project = createProject();
  for (const cached of [false, true]) {
    expect(await render(fence(source, meta), { project })).toMatchObject({
      cached,
      blocks: [{ status: 'passed' }],
      warnings: lines.map((line) => ({ line, message: expect.stringContaining('did not run') })),
    });
  }
});
