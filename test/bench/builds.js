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
${fence('ansi', text)}</div>
<div class="bash-exec-exit"><p data-pagefind-ignore="all" data-mdast="ignore">exit 0</p></div>
</div>

`;

export async function builds() {
  const live = hundredPages((text) => fence('bash exec', `echo "${text}"`));
  const pasted = hundredPages((text) => fence('bash', `echo "${text}"`) + fence('ansi', text));
  const cards = hundredPages(card).map((page) => `import 'astro-bash-exec/styles.css';\n\n${page}`);
  const result = await race(
    {
      pasted: createSite('pasted', pasted).build,
      cards: createSite('cards', cards).build,
      cached: createSite('cached', live, 'bashExec()').build,
      turns: createSite('turns', cards, 'turnsBesideBuild(100)').build,
      cold: createSite('cold', live, 'bashExec()').buildCold,
    },
    ROUNDS * 3,
  );
  const ratio = (name) => result[name] / result.pasted;
  const against = (name) => `${ms(result[name])}, ${times(ratio(name))}`;
  report('100 MDX pages of 10 blocks, with the output pasted in', ms(result.pasted));
  report('With the plugin, all cached', against('cached'), 'at most 1.05×', ratio('cached') <= 1.05);
  report("Its floor: the cards' markup and stylesheet pasted in", against('cards'));
  report('With the plugin, nothing cached', against('cold'), 'at most 1.35×', ratio('cold') <= 1.35);
  report('Its floor: the pasted cards, while another process takes turns with 100 shells', against('turns'));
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
