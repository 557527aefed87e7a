// The faults are where two features meet. SEED is the first seed, RUNS their number, and CLI another release's bin.js.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { execa, execaSync } from 'execa';
import { globSync } from 'tinyglobby';
import { expect, test } from 'vitest';
import { cleanEnvironment } from './helpers/astro.js';
import { buildSeries, STALE } from './helpers/mixed-pages.js';
import { REPOSITORY } from './helpers/packages.js';
import { CONTAINED, createProject, eventually } from './helpers/project.js';

const {
  SEED = 1,
  RUNS = CONTAINED.container ? 4 : 10,
  CLI = `${REPOSITORY}/packages/cli/bin.js`,
} = process.env;
const BATCH = 40;
const JOB = `sleep 600.${process.pid}`;

const seeds = Array.from({ length: Number(RUNS) }, (_, index) => Number(SEED) + index);
const batches = seeds
  .filter((_, index) => index % BATCH === 0)
  .map((first) => [first, Math.min(first + BATCH - 1, seeds.at(-1))]);

function listJobs() {
  const read = (pid) => {
    try {
      return readFileSync(`/proc/${pid}/cmdline`, 'utf8').replaceAll('\0', ' ');
    } catch {
      return '';
    }
  };
  const commands = existsSync('/proc/self')
    ? readdirSync('/proc').map(read)
    : execaSync('ps', ['-A', '-o', 'args']).stdout.split('\n');
  return commands.filter((command) => command.startsWith(JOB));
}

/** Fence lines may gain words, and `[N]` lines come and go. */
const withoutOutput = (text) =>
  text.split('\n').filter((line) => !line.includes(STALE) && !/^```|^\[\d\]/.test(line));

function isKept(before, after) {
  const lines = after.split('\n');
  let at = 0;
  return withoutOutput(before).every((line) => {
    at = lines.indexOf(line, at) + 1;
    return at > 0;
  });
}

test.each(batches)('seeds %i to %i', { timeout: 1_800_000 }, async (first, last) => {
  const all = seeds.filter((seed) => seed >= first && seed <= last).map((seed) => buildSeries(seed, JOB));
  const pages = Object.assign({}, ...all.map((series) => series.pages));
  const config = (PROBE) =>
    `export default ${JSON.stringify({ ...CONTAINED, env: { PROBE }, concurrency: 6 })}`;
  const own = { 'a.mjs': config('a'), 'b.mjs': config('b'), 'mine.txt': 'mine' };
  for (const { folder } of all) own[`${folder}/work/mine.txt`] = 'mine';
  const project = createProject({ ...pages, ...own });
  const faults = [];
  const forEach = (rule, holds) =>
    faults.push(...all.filter((series) => !holds(series)).map(({ folder }) => `${folder}: ${rule}`));
  const run = (...args) =>
    execa(process.execPath, [CLI, '--config', 'a.mjs', ...args], {
      cwd: project.root,
      reject: false,
      stdin: 'ignore',
      ...cleanEnvironment(),
    });
  const check = async (...args) => {
    const { stdout, stderr } = await run('check', '--reporter', 'json', ...args);
    expect(stdout, stderr).toMatch(/^\{/);
    const reports = JSON.parse(stdout).pages;
    return ({ folder }) =>
      reports
        .filter(({ path }) => path.startsWith(`${folder}/`))
        .toSorted((a, b) => a.path.localeCompare(b.path));
  };
  const verdictOf = (reports) => reports.map(({ blocks }) => blocks.map(({ status }) => status)).join(';');
  const passes = (reports) => !verdictOf(reports).includes('failed');
  const checkBothWays = async (...paths) => {
    const [cached, fresh] = [await check(...paths), await check('--cache', 'false', ...paths)];
    forEach(
      'a cached verdict is not the fresh one',
      (series) => verdictOf(cached(series)) === verdictOf(fresh(series)),
    );
    return fresh;
  };
  const readPages = () => Object.fromEntries(Object.keys(pages).map((name) => [name, project.read(name)]));

  await check();
  await run('update', '--exit-codes');
  const updated = readPages();
  forEach('`update` lost a line', (series) =>
    Object.keys(series.pages).every((name) => isKept(pages[name], updated[name])),
  );
  await run('update', '--exit-codes');
  const again = readPages();
  forEach('a second `update` changed a page', (series) =>
    Object.keys(series.pages).every((name) => again[name] === updated[name]),
  );

  const after = await checkBothWays();
  forEach('a broken page is green', (series) => !series.isBroken || !passes(after(series)));
  forEach('a sound page fails', (series) => series.isBroken || series.mayBeRefused || passes(after(series)));
  const probed = await check('--config', 'b.mjs');
  forEach('other output passes', (series) => !passes(after(series)) || !passes(probed(series)));

  // Each series breaks on its first page, and only its last is asked for.
  const long = all.map((series) => Object.keys(series.pages)).filter((names) => names.length > 1);
  for (const [name] of long)
    project.write({ [name]: again[name].replace(/```bash exec(?=\r?\nmkdir)/, '$& exit=9') });
  if (long.length > 0) await checkBothWays(...long.map((names) => names.at(-1)));

  const files = globSync('**', {
    cwd: project.root,
    dot: true,
    ignore: ['node_modules', '*/work/demo', '*/*.md'],
  });
  const now = Object.fromEntries(files.map((name) => [name, project.read(name)]));
  for (const name of new Set([...files, ...Object.keys(own)]))
    if (now[name] !== own[name]) faults.push(`${name}: a file that no page named has changed`);
  expect(faults).toEqual([]);
  await eventually(listJobs).toEqual([]);
});
