import { execa } from 'execa';
import { fence, race, range, report, times, uncached, writeFiles } from './measure.js';

const [FEW, MANY] = [20, 420];
const commandsOf = (page) => range(10, (step) => `echo "page ${page} step ${step}"`);

/** What one more page costs `check`: the slope between two sizes, which leaves start-up out. */
export async function pages() {
  const check = (count) =>
    uncached(
      `pages-${count}`,
      Object.fromEntries(
        range(count, (page) => [
          `${page}.md`,
          commandsOf(page)
            .map((command) => fence('bash exec', command))
            .join(''),
        ]),
      ),
    );
  const cwd = writeFiles(
    'bare',
    Object.fromEntries(range(MANY - FEW, (page) => [`${page}.sh`, commandsOf(page).join('\n')])),
  );
  const bare = async () => {
    for (let page = 0; page < MANY - FEW; page++)
      await execa('bash', [`${page}.sh`], { cwd, stdin: 'ignore' });
  };
  const result = await race({ few: check(FEW), many: check(MANY), bare });
  const [ours, theirs] = [result.many - result.few, result.bare].map((total) => total / (MANY - FEW));
  report(
    '`check`, each further page of ten `echo` blocks',
    `${ours.toFixed(1)} ms, ${times(ours / theirs)} one bare bash for the page, started with execa (${theirs.toFixed(1)} ms)`,
    'at most 1.3×',
    ours / theirs <= 1.3,
  );
}
