import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createSite } from '../helpers/astro.js';
import { REPOSITORY } from '../helpers/packages.js';
import { eventually, fence, freePort, frontmatter, isAlive } from '../helpers/project.js';
import { runOnTerminal } from '../helpers/terminal.js';

const ASTRO = `'${process.execPath}' ${join(REPOSITORY, 'node_modules/astro/bin/astro.mjs')}`;
const CHECK = `'${process.execPath}' ${join(REPOSITORY, 'packages/cli/bin.js')} check`;
const WITH_BASH = { npm_config_script_shell: 'bash' };

/** Two pages that hang, whose teardowns take different times. */
function createHangingSite(command, { folder = 'notes', pause = '0.5', ...config } = {}) {
  const site = createSite({}, { integrations: 'bashExec({ concurrency: 3 })', ...config });
  const page = (name, seconds) =>
    frontmatter({ teardown: `sleep ${seconds}; ${site.tally('down $name ${PWD##*/}')}` }) +
    fence(`name=${name}; mkdir demo && cd demo; ${site.tally('$$')}; sleep 600`, 'timeout=10m');
  site.write({
    [`src/${folder}/a.md`]: page('a', 0),
    [`src/${folder}/b.md`]: page('b', pause),
    'package.json': JSON.stringify({ ...JSON.parse(site.read('package.json')), scripts: { go: command } }),
  });
  return site;
}

async function start(site, command, options = {}) {
  const env = { npm_config_offline: 'true', ...options.env };
  const terminal = runOnTerminal(site, command, { ...options, env });
  await eventually(site.runs, 90_000).toHaveLength(2);
  return { ...terminal, shells: site.runs(), teardowns: () => site.runs().slice(2).sort() };
}

const BOTH = ['down a demo', 'down b demo'];

test.each([
  ['astro build', `${ASTRO} build`, undefined],
  ['astro build, with pages that Vite renders', `${ASTRO} build`, undefined, {}, 'pages'],
  ['astro dev', `${ASTRO} dev --ignore-lock --host 127.0.0.1 --port PORT`, undefined],
  ['check', CHECK, undefined],
  ['astro build, behind npm run with bash', `${ASTRO} build`, 'npm run go', WITH_BASH],
  ['check, behind npm run with bash', CHECK, 'npm run go', WITH_BASH],
  ['check, behind npx with bash', CHECK, `npx -c "${CHECK}"`, WITH_BASH],
])('one Ctrl-C runs every teardown before %s ends', async (_, given, front, env, folder) => {
  const command = given.replace('PORT', await freePort());
  const site = createHangingSite(command, { folder });
  const { pressCtrlC, screen, teardowns, shells } = await start(site, front ?? command, { env });
  pressCtrlC();
  await eventually(screen).toContain('ended with');
  expect([teardowns(), shells.filter(isAlive)]).toEqual([BOTH, []]);
  expect(screen()).toMatch(/Running `teardown`.*ended with 130/s);
  expect(screen()).not.toMatch(/cancelled|error/i);
});

test.each([
  ['astro build', `${ASTRO} build`],
  ['check', CHECK],
])('they also run when Ctrl-C ends the npm in front of %s, and the terminal with it', async (_, command) => {
  const site = createHangingSite(`${command}; true`);
  const { pressCtrlC, teardowns } = await start(site, 'npm run go', { underShell: false });
  pressCtrlC();
  await eventually(teardowns).toEqual(BOTH);
});

test("and when the terminal is closed, or the host's own listener exits", async () => {
  const closed = await start(createHangingSite(), `${ASTRO} build`, { underShell: false });
  closed.close();
  await eventually(closed.teardowns).toEqual(BOTH);

  const rest = "...(process.on('SIGINT', () => process.exit(9)) && {})";
  const { pressCtrlC, screen, teardowns } = await start(createHangingSite('', { rest }), `${ASTRO} build`);
  pressCtrlC();
  await eventually(screen).toContain('ended with 9');
  expect(teardowns()).toEqual(BOTH);
});

test.each([
  ['astro build', `${ASTRO} build`],
  ['check', CHECK],
])('a second Ctrl-C ends %s at once', async (_, command) => {
  const { pressCtrlC, screen, teardowns } = await start(createHangingSite('', { pause: 50 }), command);
  pressCtrlC();
  await eventually(teardowns).toEqual(['down a demo']);
  await eventually(() => {
    pressCtrlC();
    return screen();
  }).toContain('ended with 130');
  expect(teardowns()).toEqual(['down a demo']);
});
