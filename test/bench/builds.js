import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { linkPackages, REPOSITORY } from '../helpers/packages.js';
import { fence, ms, ROUNDS, race, range, report, times, writeFiles } from './measure.js';

export const ASTRO = join(REPOSITORY, 'node_modules/astro/bin/astro.mjs');
const CONCURRENCY = 4;

export function createSite(name, pages, plugin) {
  const root = writeFiles(name, {
    'package.json': '{ "type": "module" }',
    'astro.config.mjs': `import mdx from '@astrojs/mdx';
${plugin ? "import bashExec from 'astro-bash-exec';" : ''}
export default { integrations: [mdx(), ${plugin ?? ''}] };`,
    ...Object.fromEntries(pages.map((page, index) => [`src/pages/p${index}.mdx`, page])),
  });
  linkPackages(root, []);
  const build = () =>
    execa(process.execPath, [ASTRO, 'build'], { cwd: root, env: { ASTRO_TELEMETRY_DISABLED: '1' } });
  const buildCold = () => {
    rmSync(join(root, 'node_modules/.cache'), { recursive: true, force: true });
    return build();
  };
  return { root, build, buildCold };
}

const hundredPages = (block) =>
  range(100, (page) =>
    range(10, (index) => `Step ${index}.\n\n${block(`page ${page} step ${index}`)}`).join(''),
  );

export async function builds() {
  const live = hundredPages((text) => fence('bash exec', `echo "${text}"`));
  const pasted = hundredPages((text) => fence('bash', `echo "${text}"`) + fence('ansi', text));
  const result = await race({
    pasted: createSite('pasted', pasted).build,
    cached: createSite('cached', live, 'bashExec()').build,
    cold: createSite('cold', live, 'bashExec()').buildCold,
  });
  const against = (name) =>
    `${ms(result[name])}, ${times(result[name] / result.pasted)} the site with output pasted in (${ms(result.pasted)})`;
  report(
    '100 MDX pages of 10 blocks, all cached',
    against('cached'),
    'at most 1.05×',
    result.cached / result.pasted <= 1.05,
  );
  report('The same, nothing cached', against('cold'), 'at most 1.35×', result.cold / result.pasted <= 1.35);
}

export async function sleepers() {
  const site = (name, command) =>
    createSite(
      name,
      range(40, (page) => fence('bash exec', `${command} # ${page}`)),
      `bashExec({ concurrency: ${CONCURRENCY} })`,
    );
  const result = await race(
    { sleeping: site('sleeping', 'sleep 1').buildCold, startUp: site('start-up', 'sleep 1').build },
    3,
  );
  const ratio = (result.sleeping - result.startUp) / (40_000 / CONCURRENCY);
  report(
    `40 pages that each sleep 1 s, ${CONCURRENCY} at a time`,
    `${ms(result.sleeping - result.startUp)} more than when cached, ${times(ratio)} the ideal`,
    'at most 1.15×',
    ratio <= 1.15,
  );
}

export async function idle() {
  const pages = hundredPages((text) => fence('bash', `echo "${text}"`));
  const result = await race(
    {
      without: createSite('without', pages).build,
      again: createSite('again', pages).build,
      with: createSite('with', pages, 'bashExec()').build,
    },
    ROUNDS * 3,
  );
  const ratio = result.with / result.without;
  const noise = `two copies without it differ by ${(Math.abs(result.again / result.without - 1) * 100).toFixed(1)}%`;
  report(
    '100 MDX pages with no `exec` block',
    `${ms(result.with)}, ${times(ratio)} the site without the plugin; ${noise}`,
    'under 1.02×',
    ratio < 1.02,
  );
}
