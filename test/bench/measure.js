import { mkdirSync, mkdtempSync, realpathSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

export const ROUNDS = Number(process.env.ROUNDS ?? 5);
export const WORK = realpathSync(mkdtempSync(join(tmpdir(), 'abx-bench-')));

export const range = (length, make) => Array.from({ length }, (_, index) => make(index));
export const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];

export function writeFiles(name, files) {
  const root = join(WORK, name);
  for (const [file, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, file)), { recursive: true });
    writeFileSync(join(root, file), content);
  }
  return root;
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
    for (const [name, work] of round % 2 ? entries : entries.toReversed()) times[name].push(await time(work));
  }
  return Object.fromEntries(entries.map(([name]) => [name, median(times[name].slice(1))]));
}

export function report(work, result, target = '', isMet = undefined) {
  const verdict = isMet === undefined ? '' : isMet ? ' (met)' : ' (MISSED)';
  console.log(`| ${work} | ${result} | ${target}${verdict} |`);
}

export const ms = (value) => (value < 1000 ? `${value.toFixed(0)} ms` : `${(value / 1000).toFixed(2)} s`);
export const times = (ratio) => `${ratio.toFixed(ratio < 3 ? 2 : 1)}×`;
