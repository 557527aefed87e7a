import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { linkPackages, REPOSITORY } from '../helpers/packages.js';
import { fence, ms, ROUNDS, race, range, report, times, writeFiles } from './measure.js';

export const ASTRO = join(REPOSITORY, 'node_modules/astro/bin/astro.mjs');
const CONCURRENCY = 4;
const IMPORTS = {
  bashExec: "import bashExec from 'astro-bash-exec';",
  turnsBesideBuild: `import { turnsBesideBuild } from '${new URL('floors/integration.js', import.meta.url)}';`,
};

export function createSite(name, pages, plugin) {
  const root = writeFiles(name, {
    'package.json': '{ "type": "module" }',
    'astro.config.mjs': `import mdx from '@astrojs/mdx';
${plugin ? IMPORTS[plugin.split('(')[0]] : ''}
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

/** The markup that the plugin would make of a block. */
const card = (text) => `<div class="bash-exec not-content" data-status="passed" data-exit-code="0">
${fence('bash', `echo "${text}"`)}<div class="bash-exec-output">
${fence('plaintext', text)}</div>
<div class="bash-exec-exit"><p data-pagefind-ignore="all" data-mdast="ignore">exit 0</p></div>
</div>

`;

const pastedPages = () => hundredPages((text) => fence('bash', `echo "${text}"`) + fence('plaintext', text));

/** Race these sites against the one with its output pasted in. Returns what reports a row for one of them. */
async function againstPasted(name, contenders) {
  const result = await race({ pasted: createSite(name, pastedPages()).build, ...contenders }, ROUNDS * 2 + 1);
  report('100 MDX pages of 10 blocks, with the output pasted in', ms(result.pasted));
  return (work, contender, target) => {
    const ratio = result[contender] / result.pasted;
    const verdict = target ? [`at most ${target}×`, ratio <= target] : [];
    report(work, `${ms(result[contender])}, ${times(ratio)}`, ...verdict);
  };
}

export async function builds() {
  const live = hundredPages((text) => fence('bash exec', `echo "${text}"`));
  const row = await againstPasted('pasted', {
    cached: createSite('cached', live, 'bashExec()').build,
    cold: createSite('cold', live, 'bashExec()').buildCold,
  });
  row('With the plugin, all cached', 'cached', 1.05);
  row('With the plugin, nothing cached', 'cold', 1.45);
}

export async function buildFloors() {
  const cards = hundredPages(card).map((page) => `import 'astro-bash-exec/styles.css';\n\n${page}`);
  const row = await againstPasted('pasted-again', {
    cards: createSite('cards', cards).build,
    turns: createSite('turns', cards, 'turnsBesideBuild(100)').build,
  });
  row("The floor of a cached build: the cards' markup and stylesheet pasted in", 'cards');
  row(
    'The floor of an uncached one: those cards, while another process takes turns with 100 shells',
    'turns',
  );
}

export async function slowestLast() {
  const pages = range(200, (page) => fence('bash exec', `sleep 0.1 # ${page}`));
  const site = createSite('slowest-last', pages, `bashExec({ concurrency: ${CONCURRENCY} })`);
  writeFiles('slowest-last', { 'src/pages/zz.mdx': fence('bash exec', 'sleep 10') });
  // This leaves the times of the last run, which are kept with Astro's store.
  const { again, cached } = await race({ cached: site.build, again: site.buildCold }, 3);
  const ratio = again / (10_000 + cached);
  report(
    '200 pages that sleep 0.1 s and a last that sleeps 10 s, all run again',
    `${ms(again)}, ${times(ratio)} 10 s plus the cached build of ${ms(cached)}`,
    'at most 1.0×',
    ratio <= 1,
  );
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
