// `npm run bench` runs every part; `npm run bench -- commands scale` runs those two.
import { rmSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { buildFloors, builds, idle, sleepers, slowestLast } from './builds.js';
import { commands, loops } from './commands.js';
import { container } from './container.js';
import { editing } from './editing.js';
import { WORK } from './measure.js';
import { pages } from './pages.js';
import { hugeFile, repository } from './repository.js';
import { scale } from './scale.js';
import { start } from './start.js';
import { forks, series, teardown } from './tutorials.js';

const PARTS = {
  commands,
  loops,
  pages,
  start,
  builds,
  buildFloors,
  slowestLast,
  sleepers,
  scale,
  repository,
  hugeFile,
  series,
  forks,
  teardown,
  idle,
  editing,
  container,
};
const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);

try {
  const unknown = chosen.find((name) => !(name in PARTS));
  if (unknown)
    throw new Error(`There is no part "${unknown}". The parts are: ${Object.keys(PARTS).join(', ')}.`);
  console.log(`Node ${process.version}, ${availableParallelism()} cores, ${cpus()[0]?.model}\n`);
  console.log('| Work | Result | Target |\n| --- | --- | --- |');
  for (const name of chosen) await PARTS[name]();
} finally {
  rmSync(WORK, { recursive: true, force: true });
}
