import { spawnSync } from 'node:child_process';
import remarkBashExec from 'astro-bash-exec/remark';
import { execaSync } from 'execa';
import rehypeStringify from 'rehype-stringify';
import remarkParse from 'remark-parse';
import remarkRehype from 'remark-rehype';
import { unified } from 'unified';
import { runInShell } from './floors/shell.js';
import { takeTurns } from './floors/turns.js';
import { fence, ms, race, range, report, times, writeFiles } from './measure.js';

const COUNT = 2000;
// Starting bash for each command is timed on a tenth of them.
const SAMPLE = 10;
const PYTHON = '/usr/bin/python3';
const MARKDOWN_EXEC = `import markdown, markdown_exec
fences = [dict(name="bash", validator=markdown_exec.validator, format=markdown_exec.formatter, **{"class": "bash"})]
html = markdown.markdown(open("page.md").read(), extensions=["pymdownx.superfences"], extension_configs={"pymdownx.superfences": {"custom_fences": fences}})
assert "<p>${COUNT - 1}</p>" in html`;

export async function loops() {
  for (const body of ['x=$i; echo $x >/dev/null', 'cd .; read -r x </etc/passwd', 'false; :']) {
    const source = `for ((i = 0; i < 100000; i++)); do ${body}; done`;
    const { ours, plain } = await race(
      {
        ours: () => runInShell([source]),
        plain: () => execaSync('bash', ['-c', source], { stdin: 'ignore' }),
      },
      3,
    );
    report(
      `100,000 turns of \`${body}\``,
      `${ms(ours)}, ${times(ours / plain)} plain bash`,
      'at most 5×',
      ours / plain <= 5,
    );
  }
}

export async function commands() {
  const lines = range(COUNT, (index) => `echo ${index}`);
  const blocks = (meta) => lines.map((line) => fence(`bash ${meta}`, line)).join('');

  const root = writeFiles('commands', {
    'page.t': lines.map((line, index) => `  $ ${line}\n  ${index}\n`).join(''),
    'each.sh': lines
      .slice(0, COUNT / SAMPLE)
      .map((line) => `bash -c '${line}'\n`)
      .join(''),
    'page.md': blocks('exec="true"'),
  });
  // With a socket on stdin, bash would take itself for a remote shell and read ~/.bashrc.
  const python = (...args) => execaSync(PYTHON, args, { cwd: root, stdin: 'ignore' });
  const has = (module) => execaSync(PYTHON, ['-c', `import ${module}`], { reject: false }).exitCode === 0;
  const pipeline = unified()
    .use(remarkParse)
    .use(remarkBashExec, { root, cache: false })
    .use(remarkRehype)
    .use(rehypeStringify);
  const env = { PATH: process.env.PATH };

  const result = await race({
    spawned() {
      for (const line of lines.slice(0, COUNT / SAMPLE))
        spawnSync('bash', ['-c', line], { env, stdio: ['ignore', 'pipe', 'ignore'] });
    },
    // Forked by sh with its output unread: the least that starting bash can cost.
    forked: () => execaSync('sh', ['each.sh'], { cwd: root, env, extendEnv: false, stdin: 'ignore' }),
    floor: () => takeTurns([lines]),
    async shell() {
      const [{ commands: ran }] = await runInShell([lines.join('\n')]);
      if (ran.at(-1).output !== `${COUNT - 1}\n`) throw new Error('The commands did not run.');
    },
    remark: () => pipeline.process(blocks('exec hide')),
    ...(has('cram') && { cram: () => python('-m', 'cram', '--shell=bash', 'page.t') }),
    ...(has('markdown_exec') && { markdownExec: () => python('-c', MARKDOWN_EXEC) }),
  });

  result.spawned *= SAMPLE;
  result.forked *= SAMPLE;
  const against = (name) =>
    `${ms(result[name])}: ${times(result.spawned / result[name])} faster than a \`bash -c\` each from Node (${ms(result.spawned)}), ` +
    `${times(result.forked / result[name])} than from sh (${ms(result.forked)})`;
  report(
    'The shell alone, 2,000 `echo` commands',
    against('shell'),
    '10× faster',
    result.spawned / result.shell >= 10,
  );
  report(
    'The same in cram',
    result.cram
      ? `${ms(result.cram)}; we take ${times(result.shell / result.cram)} as long`
      : 'skipped: python3-cram is not installed',
    'at most 1.2×',
    result.cram && result.shell / result.cram <= 1.2,
  );
  report(
    'Its floor: a loop that only writes each command and waits for its mark',
    `${ms(result.floor)}${result.cram ? `, ${times(result.floor / result.cram)} cram` : ''}`,
  );
  report(
    'The remark pipeline, 2,000 hidden blocks',
    against('remark'),
    '5× faster',
    result.spawned / result.remark >= 5,
  );
  report(
    'The same blocks in markdown-exec',
    result.markdownExec
      ? `${ms(result.markdownExec)}; we are ${times(result.markdownExec / result.remark)} faster`
      : 'skipped: python3-markdown-exec is not installed',
  );
}
