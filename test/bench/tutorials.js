import { Runner } from '#core';
import { readPage } from '#markdown';
import { createSite } from './builds.js';
import { fence, ms, race, range, report, times, uncached, WORK } from './measure.js';

export async function series() {
  const parts = range(30, (page) =>
    range(3, (step) => fence('bash exec', `sleep 0.03; echo ${page}.${step} | tee -a log`)).join(''),
  );
  const linked = parts.map((part, page) =>
    page ? `---\nexec:\n  after: ./p${page - 1}.mdx\n---\n\n${part}` : part,
  );
  const files = (pages) => Object.fromEntries(pages.map((page, index) => [`p${index}.mdx`, page]));
  const hosts = {
    'a build': (name, pages) => createSite(name, pages, 'bashExec()').buildCold,
    '`check`': (name, pages) => uncached(`${name}-check`, files(pages)),
  };
  for (const [host, contender] of Object.entries(hosts)) {
    const { split, whole } = await race(
      { split: contender('split', linked), whole: contender('whole', [parts.join('')]) },
      3,
    );
    report(
      `A series of 30 pages, in ${host}`,
      `${ms(split)}, ${times(split / whole)} the same blocks on one page`,
      'at most 1.5×',
      split / whole <= 1.5,
    );
  }
}

export async function forks() {
  const runner = new Runner({ cache: false }, { root: WORK, mode: 'live', listener() {}, readPage });
  for (const count of [10, 10_000]) {
    const text = fence('bash exec', `seq ${count} | xargs touch`) + fence('bash exec fork', ':').repeat(5);
    const { durations } = await runner.execute(runner.plan(await readPage(`${WORK}/fork.md`, text)));
    report(`A \`fork\` of ${count} empty files`, ms(durations.slice(1).toSorted((a, b) => a - b)[2]));
  }
  await runner.close();
}

export async function teardown() {
  const runner = new Runner({ cache: false }, { root: WORK, mode: 'live', listener() {}, readPage });
  const blocks = fence('bash exec', 'echo a\n'.repeat(500));
  const contender = (text) => async () =>
    runner.execute(runner.plan(await readPage(`${WORK}/down.md`, text)));
  const { plain, kept } = await race(
    { plain: contender(blocks), kept: contender(`---\nexec:\n  teardown: ':'\n---\n\n${blocks}`) },
    5,
  );
  report('What a `teardown` adds to each command of its page', `${((kept - plain) / 500).toFixed(1)} ms`);
  await runner.close();
}
