import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { createSite } from '../helpers/astro.js';
import { eventually, fence, isAlive } from '../helpers/project.js';
import { STRAGGLERS } from '../helpers/stragglers.js';

test.each(['SIGINT', 'SIGTERM', 'SIGKILL'])('nothing is left after the build gets %s', async (signal) => {
  const site = createSite({});
  site.write({
    'src/pages/a.md': fence(
      `{\necho $HOME\n${STRAGGLERS.join('\n')}\n} >> ${site.outside}/runs.log\nsleep 600`,
    ),
  });
  const build = site.build();
  await eventually(site.runs, 60_000).toHaveLength(STRAGGLERS.length + 1);
  const [home, ...pids] = site.runs();
  expect(pids.filter(isAlive)).toEqual(pids);
  build.kill(signal);
  await build;
  await eventually(() => [pids.filter(isAlive), existsSync(home)]).toEqual([[], false]);
});
