import { appendFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { createSite, outputsOf } from '../../helpers/astro.js';
import { eventually, fence } from '../../helpers/project.js';

test('an ignored log that keeps growing stops setting off runs, and an edit still does', async () => {
  const site = createSite({ '.gitignore': 'node_modules\n.astro\nlogs', 'logs/a.log': '', word: 'one' });
  site.git('init', '-q');
  site.write({ 'src/pages/a.md': fence(`${site.tally()}; cat "$PROJECT_ROOT/word"`) });
  const dev = await site.dev();
  const shows = (word) => eventually(async () => outputsOf(await dev.get('a')), 90_000).toEqual([word]);
  await shows('one');

  const quiet = site.runs().length;
  const logger = setInterval(() => appendFileSync(site.path('logs/a.log'), 'line\n'), 50);
  onTestFinished(() => clearInterval(logger));
  const runsAfterVisit = () => dev.get('a').then(() => site.runs().length);
  await eventually(runsAfterVisit, 60_000).toBeGreaterThan(quiet);
  const isStill = async () => {
    const before = await runsAfterVisit();
    await sleep(6000);
    return (await runsAfterVisit()) === before;
  };
  await eventually(isStill, 90_000).toBe(true);
  expect(site.runs().length - quiet).toBeLessThanOrEqual(4);

  site.write({ word: 'two' });
  await shows('two');
}, 300_000);
