import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { execa } from 'execa';
import { REPOSITORY } from '../helpers/packages.js';

export const ROUNDS = Number(process.env.ROUNDS ?? 5);
export const WORK = realpathSync(mkdtempSync(join(tmpdir(), 'abx-bench-')));

export const range = (length, make) => Array.from({ length }, (_, index) => make(index));
export const fence = (info, text) => `\`\`\`${info}\n${text}\n\`\`\`\n\n`;
export const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];

export function writeFiles(name, files) {
  const root = join(WORK, name);
  for (const [file, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, file)), { recursive: true });
    writeFileSync(join(root, file), content);
  }
  return root;
}

const PRINT_MEMORY =
  "data:text/javascript,process.on('exit',()=>console.error(process.resourceUsage().maxRSS))";

/** Run the command line with few descriptors. Returns its peak memory in MB. */
export async function cli(root, ...args) {
  const command = [
    process.execPath,
    '--import',
    PRINT_MEMORY,
    join(REPOSITORY, 'packages/cli/bin.js'),
    ...args,
  ];
  const { stderr } = await execa('sh', ['-c', 'ulimit -n 256; exec "$@"', 'sh', ...command], {
    cwd: root,
    stdout: 'ignore',
  });
  return Math.round(Number(/\d+$/.exec(stderr)) / 1024);
}

/** A contender that gives the command line these files, as they are here and with nothing cached. */
export function uncached(name, files, command = 'check') {
  const contender = () => cli(join(WORK, name), command);
  contender.prepare = () => {
    rmSync(join(WORK, name), { recursive: true, force: true });
    writeFiles(name, { 'package.json': '{}', ...files });
  };
  return contender;
}

export async function time(work) {
  const started = performance.now();
  await work();
  return performance.now() - started;
}

/** The median time of each contender. They take turns, after one round that is not counted. */
export async function race(contenders, rounds = ROUNDS) {
  const entries = Object.entries(contenders);
  const times = Object.fromEntries(entries.map(([name]) => [name, []]));
  for (let round = 0; round <= rounds; round++) {
    for (const [name, work] of round % 2 ? entries : entries.toReversed()) {
      work.prepare?.();
      times[name].push(await time(work));
    }
  }
  return Object.fromEntries(entries.map(([name]) => [name, median(times[name].slice(1))]));
}

export function report(work, result, target = '', isMet = undefined) {
  const verdict = isMet === undefined ? '' : isMet ? ' (met)' : ' (MISSED)';
  console.log(`| ${work} | ${result} | ${target}${verdict} |`);
}

export const ms = (value) => (value < 1000 ? `${value.toFixed(0)} ms` : `${(value / 1000).toFixed(2)} s`);
export const times = (ratio) => `${ratio.toFixed(ratio < 3 ? 2 : 1)}×`;
