import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { execa } from 'execa';
import { REPOSITORY } from '../helpers/packages.js';
import { ms, race, range, report, times, writeFiles } from './measure.js';

const PRINT_MEMORY =
  "data:text/javascript,process.on('exit',()=>console.error(process.resourceUsage().maxRSS))";
const fence = (source) => `\`\`\`bash exec\n${source}\n\`\`\`\n\n`;

/** Run the command line with few descriptors. Returns its peak memory in MB. */
async function check(root, ...flags) {
  const command = [
    process.execPath,
    '--import',
    PRINT_MEMORY,
    join(REPOSITORY, 'packages/cli/bin.js'),
    'check',
    ...flags,
  ];
  const { stderr } = await execa('sh', ['-c', 'ulimit -n 256; exec "$@"', 'sh', ...command], {
    cwd: root,
    stdout: 'ignore',
  });
  return Math.round(Number(stderr) / 1024);
}

const WORKLOADS = {
  '200 to 2,000 pages, with 256 descriptors': (scale) =>
    Object.fromEntries(range(200 * scale, (page) => [`${page}.md`, fence(`echo ${page}`)])),
  '1,000 to 10,000 blocks': (scale) => ({
    'a.md': range(1000 * scale, (block) => fence(`echo ${block}`)).join(''),
  }),
  '1 to 10 MB of coloured output': (scale) => ({
    'a.md': fence(`yes $'\\e[32mok\\e[0m and a line of ordinary text' | head -c ${scale}000000`),
  }),
};

export async function scale() {
  for (const [name, make] of Object.entries(WORKLOADS)) {
    const memory = {};
    const contender = (size) => {
      const root = writeFiles(`${name}-${size}`, { 'package.json': '{}', ...make(size) });
      return async () => {
        rmSync(join(root, 'node_modules'), { recursive: true, force: true });
        memory[size] = await check(root);
      };
    };
    const { small, large } = await race({ small: contender(1), large: contender(10) }, 1);
    const result = `${ms(small)} to ${ms(large)}, ${times(large / small)}; ${memory[1]} to ${memory[10]} MB`;
    report(`From ${name}`, result, 'at most 12×', large / small <= 12 && memory[10] / memory[1] <= 12);
  }
}

export async function repository() {
  const pages = (command) =>
    Object.fromEntries(
      range(100, (page) => [`docs/${command.length}/${page}.md`, fence(`${command} # ${page}`)]),
    );
  const [reaching, apart] = ['test -d "$PROJECT_ROOT"', 'true'];
  const sources = range(50_000, (file) => [`lib/${file % 500}/${file}.js`, `export default ${file};\n`]);
  const root = writeFiles('repository', {
    '.gitignore': 'node_modules',
    ...Object.fromEntries(sources),
    ...pages(reaching),
    ...pages(apart),
  });
  await execa('sh', ['-c', 'git init -q && git add .'], { cwd: root });
  // A file's hash is remembered only once it has been still for a moment.
  await sleep(2100);
  const result = await race(
    {
      reaching: () => check(root, `docs/${reaching.length}`),
      apart: () => check(root, `docs/${apart.length}`),
    },
    3,
  );
  report(
    '100 cached pages that reach into a repository of 50,000 files',
    `${ms(result.reaching - result.apart)} more than 100 that do not`,
  );
}
