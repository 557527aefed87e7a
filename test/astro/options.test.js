import { expect, test } from 'vitest';
import { calloutsOf, createSite, KINDS, outputsOf, textOf } from '../helpers/astro.js';
import { eventually, fence, frontmatter } from '../helpers/project.js';

const plain = (info, source) => `\`\`\`${info}\n${source}\n\`\`\`\n\n`;

/** A page of each kind, each going on from the one after it in `KINDS`. */
function createSeries(config) {
  const site = createSite({}, config);
  const page = (index, word) =>
    frontmatter({ auto: true, ...(KINDS[index + 1] && { after: KINDS[index + 1].file }) }) +
    plain('sh', `${site.tally(index)}; v+=${word}; echo $v`) +
    plain('output', 'old');
  site.write(Object.fromEntries(KINDS.map(({ file }, index) => [file, page(index, index)])));
  return { site, changeFirst: (word) => site.write({ [KINDS[3].file]: page(3, word) }) };
}

test.each(['satteri', 'unified'])(
  'with %s, a series of `auto` pages of every kind runs once in a build',
  async (processor) => {
    const integrations = "mdx(), bashExec({ outputFences: 'output', labels: { exit: 'code' } })";
    const { site, changeFirst } = createSeries({ processor, integrations });
    const outputs = () => KINDS.flatMap(({ url }) => outputsOf(site.html(url)));
    expect(await site.build()).toMatchObject({ exitCode: 0 });
    expect([outputs(), site.runs()]).toEqual([
      ['3210', '321', '32', '3'],
      ['3', '2', '1', '0'],
    ]);
    expect([calloutsOf(site.html('page-md')), textOf(site.html('page-md'))]).toEqual([
      ['code 0'],
      expect.not.stringContaining('old'),
    ]);
    changeFirst('x');
    await site.build();
    expect([outputs(), site.runs().length]).toEqual([['x210', 'x21', 'x2', 'x'], 8]);
  },
);

test('in dev, a series follows its first page, and diffs and warnings show at their blocks', async () => {
  const { site, changeFirst } = createSeries({ integrations: "mdx(), bashExec({ outputFences: 'output' })" });
  site.write({
    'src/pages/bad.md':
      fence('$ echo new\nold', 'match', 'console') + fence('false; true') + plain('bash {exec}', 'x'),
  });
  const dev = await site.dev();
  for (const word of ['3', 'x']) {
    if (word === 'x') changeFirst(word);
    for (const [index, { url }] of KINDS.entries())
      await eventually(async () => outputsOf(await dev.get(url))).toEqual([`${word}210`.slice(0, 4 - index)]);
  }
  expect(textOf(await dev.get('bad')).replace(/\s+/g, ' ')).toMatch(
    /bad\.md:3The written output.*- old ?\+ new.*Warning, line 7: false failed.*Warning, line 10: This block was not run/,
  );
});
