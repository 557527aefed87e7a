import { readFileSync } from 'node:fs';
import { execa } from 'execa';
import * as fc from 'fast-check';
import { afterAll, describe, expect, test } from 'vitest';
import { calloutsOf } from '../helpers/astro.js';
import { BASH, needsBash } from '../helpers/machine.js';
import { createProject, fence, frontmatter } from '../helpers/project.js';
import { createProcessor, render } from '../helpers/remark.js';

const PAGES = JSON.parse(readFileSync(new URL('../fixtures/bash-pages.json', import.meta.url), 'utf8'));

// Without a way to wait for what they start, these differ from run to run.
const RACY_IN_OLD_BASH =
  /^(?:stderr-teed|process-substitution-keeps|source-in-pipeline|single-line-validator)/;

const asPage = (sources) => sources.map((source) => fence(source, 'exit=any timeout=20')).join('');

// One processor, so that the machine's programs are looked at once.
const processor = createProcessor({ root: createProject({}, { cleanUp: afterAll }).root });

async function expectAsScript(sources, options = {}) {
  const project = createProject({ 'the-script': `${sources.join('\n')}\n`, 'work/.keep': '' });
  const plain = await execa('bash', ['-c', 'bash -O expand_aliases ../the-script 2>&1 | cat'], {
    cwd: project.path('work'),
    env: { PATH: process.env.PATH, LANG: 'C.UTF-8' },
    extendEnv: false,
    stdin: 'ignore',
    stripFinalNewline: false,
  });
  const { outputs, html } = await render(frontmatter(options) + asPage(sources), { project, processor });
  // Where a script would be over, a page goes on in a new shell.
  const exited = calloutsOf(html).findIndex((callout) => callout.includes('shell exited'));
  expect(outputs.slice(0, exited === -1 ? undefined : exited + 1).join('')).toBe(
    plain.stdout.replace(/\.\.\/the-script: ([a-z ]+: )??line \d+: /g, 'bash: $1'),
  );
}

describe('a page gives what bash gives for its blocks as one script', () => {
  test.for(PAGES)('$name', async ({ name, blocks }, context) => {
    if (RACY_IN_OLD_BASH.test(name)) needsBash(context, 4.4);
    const sources = blocks.map(({ source }) => source);
    // The recorded answers are those of 5.2. Any other bash is asked for its own.
    if (BASH !== 5.2) return expectAsScript(sources);
    const result = await render(asPage(sources));
    expect(result.blocks.map(({ output, exitCode, status }) => ({ output, exitCode, status }))).toEqual(
      blocks.map(({ output, exitCode }) => ({ output, exitCode, status: 'passed' })),
    );
  });
});

const FRAGMENTS = [
  'echo "status $? stages ${PIPESTATUS[*]} last $_"',
  'echo "line $LINENO"',
  'false',
  '(exit 7)',
  '(exit 3) | (exit 0)',
  '(exit 0) | (exit 5)',
  '! (exit 2) | true',
  'false; echo "then $? $_"; (exit 9)',
  '(exit 4) | true && echo "chained ${PIPESTATUS[*]}"',
  'false && echo no || echo "or $?"',
  'n=$((n + 1)); echo "n=$n" # a remark; not a command',
  '# only a remark',
  '',
  'mkdir -p a/b && cd a; echo "${PWD##*/}"',
  'printf "no newline"',
  'echo err >&2; echo out',
  'echo via-path >/dev/stderr',
  'cat <<EOF; echo after\n$n\n\nEOF',
  "cat <<-'A' <<B\n\t$x\n\tA\nb\nB",
  "echo 'open\n\nclosed' \\\n  continued",
  'echo piped |\n  # between\n  tr a-z A-Z',
  'for i in 1 2; do\n  (exit $i)\ndone',
  'while read -r w; do echo "$w"; done <<< word',
  'f() { return 6; }; f',
  'case $n in\n  1) echo one ;;\n  *) echo other ;;\nesac',
  'no-such-command',
  'echo ${bad!}; echo dropped',
  'cat; read -r r',
  ': & :&: & wait',
  '(exit 1)|(exit 0)&&{ echo tight; }||echo no',
  'g() ( echo "in g $?" ) 2>&1; g',
  '[[ a = b ]]; ((0)); ! 2>/dev/null :',
  "alias quiet='' later=': &' noted='echo a # b'",
  ':; quiet\n:; later\n:; noted\nwait',
  '(exit 8) & wait "$!"; echo "waited $?"',
  'alias hi="echo hello"',
  'hi there',
  'alias now="echo now"; now; unalias now',
  'shopt -s extglob\necho @(zz|yy)',
  'IFS=/',
  'IFS=0',
  'set -o pipefail',
  'set -C',
  'set -x\n(exit 2)\n: traced; : twice\nset +x',
  'set -v\nfalse; true\n(exit 3)\n# echoed\nset +v',
  'trap \'echo "ERR $? at $LINENO"\' ERR',
  'trap \'echo "EXIT $?"\' EXIT',
  'trap \'seen=$((seen + 1))\' DEBUG\n(exit 2)\nfalse; :\ntrap - DEBUG\necho "seen $seen"',
  'set -e\nfalse && :\n! true; (exit 3) && :\nset +e',
  'exec 3>three; echo fd >&3; exec 3>&-; cat three; rm three',
];

test('so does any page built from fragments and cut into blocks anywhere', async () => {
  const parts = fc.array(fc.tuple(fc.constantFrom(...FRAGMENTS), fc.constantFrom('cut', '\n', '; ')), {
    minLength: 4,
    maxLength: 14,
  });

  const property = fc.asyncProperty(parts, fc.boolean(), async (chosen, keepsState) => {
    const sources = [':'];
    let previous = ':';
    for (const [fragment, joint] of chosen) {
      const canShareLine = /^[^#]/.test(fragment) && previous !== '' && !/#|<<(?!<)/.test(previous);
      if (joint === 'cut') sources.push(fragment);
      else sources.push(sources.pop() + (canShareLine ? joint : '\n') + fragment);
      previous = fragment;
    }
    // Bash 5.2 loses count of its own lines when a command that spans several shares its first with a pipeline.
    fc.pre(
      !(
        sources.join().includes('LINENO') &&
        chosen.some(([text, joint]) => joint === '; ' && text.includes('\n'))
      ),
    );
    // For a teardown, the shell writes down its state as it goes.
    await expectAsScript(sources, keepsState ? { teardown: ':' } : {});
  });
  await fc.assert(property, { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 80) });
});

test.for([
  ['$0 is bash', 'echo $0', 'bash\n', 5],
  ["a child's messages keep their line", "bash -c 'nope'", 'bash: line 1: nope: command not found\n', 5.1],
  ['a message saved in a file reads the same', 'nope 2>err; cat err', 'bash: nope: command not found\n'],
  ['a killed command is reported with no process id', "sh -c 'kill -9 $$'", 'Killed\n'],
  ['no variable or function of ours is listed', 'compgen -A function; compgen -v | grep -ci exec_', '0\n'],
  [
    'no descriptor of ours is passed on',
    'for n in {3..40}; do sh -c "[ ! -e /dev/fd/$n ]" || echo $n; done',
    '',
  ],
  ['a low descriptor limit does not hide a statement', 'ulimit -n 32; echo one; echo two', 'one\ntwo\n'],
  ['a job can start in the middle of a line', 'echo a; true & wait; : & echo b', 'a\nb\n'],
  [
    '$? outlives functions named exit and builtin',
    'exit() { :; }; builtin() { :; }\nsh -c "exit 5"\necho $?',
    '5\n',
  ],
  ['an alias can close a construct', "alias end='fi'\nif true; then\n  echo in\nend", 'in\n'],
  [
    'a sourced alias can open one',
    'echo "alias twice=\'for _ in 1 2; do\'" >a\n. ./a\ntwice\necho x\ndone',
    'x\nx\n',
  ],
  [
    'a trace to another descriptor is clean',
    'exec 9>t; BASH_XTRACEFD=9; set -x\n(exit 3)\nset +x\ncat t',
    '+ exit 3\n+ set +x\n',
  ],
  [
    "history holds only the page's commands",
    'set -o history\necho a; (exit 3)\nfalse\nhistory',
    'a\n    1  echo a; (exit 3)\n    2  false\n    3  history\n',
  ],
  [
    '!! is the last command of the page',
    'set -H -o history\necho a b\n!!\necho !$',
    'a b\necho a b\na b\necho b\nb\n',
  ],
  ['a backslash in a last comment continues nothing', 'echo hi # \\', 'hi\n'],
])('%s', async ([, source, output, version = 3.2], context) => {
  needsBash(context, version);
  expect((await render(fence(source, 'exit=any'))).blocks).toMatchObject([{ status: 'passed', output }]);
});

test("the limits that a page lists are the system's", async () => {
  const { stdout } = await execa('bash', ['--norc', '-c', 'ulimit -a']);
  expect((await render(fence('ulimit -a'))).outputs).toEqual([`${stdout}\n`]);
});

test('a block of comments exits with 0 and keeps $?', async () => {
  const { blocks } = await render(fence('(exit 3)', 'exit=3') + fence('# nothing') + fence('echo $?'));
  expect(blocks).toMatchObject([{ exitCode: 3 }, { exitCode: 0 }, { output: '3\n' }]);
});
