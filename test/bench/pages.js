import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { execa } from 'execa';
import { fence, race, range, report, times, uncached, WORK, writeFiles } from './measure.js';

const [FEW, MANY] = [20, 420];
const FLOOR = fileURLToPath(new URL('floors/check.js', import.meta.url));
const commandsOf = (page) => range(10, (step) => `echo "page ${page} step ${step}"`);
const filesOf = (count, extension, write) =>
  Object.fromEntries(range(count, (page) => [`${page}.${extension}`, commandsOf(page).map(write).join('')]));

function contendersFor(count) {
  const name = `pages-${count}`;
  const check = uncached(
    name,
    filesOf(count, 'md', (command) => fence('bash exec', command)),
  );
  const node = (cwd, ...args) => execa(process.execPath, args, { cwd, env: { LANG: 'C.UTF-8' } });
  const scripts = writeFiles(
    `bare-${count}`,
    filesOf(count, 'sh', (command) => `${command}\n`),
  );
  const loop = `for (let page = 0; page < ${count}; page++)
  child_process.spawnSync('bash', [page + '.sh'], { stdio: ['ignore', 'pipe', 'pipe'] })`;
  return {
    [`check ${count}`]: check,
    [`floor ${count}`]: Object.assign(() => node(join(WORK, name), FLOOR), { prepare: check.prepare }),
    [`bare ${count}`]: () => node(scripts, '-e', loop),
  };
}

/** What one more page costs `check`: the slope between two sizes, which leaves start-up out. */
export async function pages() {
  const result = await race({ ...contendersFor(FEW), ...contendersFor(MANY) });
  const [ours, floor, bare] = ['check', 'floor', 'bare'].map(
    (name) => (result[`${name} ${MANY}`] - result[`${name} ${FEW}`]) / (MANY - FEW),
  );
  report(
    '`check`, each further page of ten `echo` blocks',
    `${ours.toFixed(1)} ms, ${times(ours / bare)} one bare bash for the page (${bare.toFixed(1)} ms)`,
    'at most 1.3×',
    ours / bare <= 1.3,
  );
  report(
    'Its floor: parse the page, run it, write the results',
    `${floor.toFixed(1)} ms, ${times(floor / bare)}`,
  );
}
