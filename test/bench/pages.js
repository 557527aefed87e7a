import { execa } from 'execa';
import pLimit from 'p-limit';
import { Scope, Shell } from '#shell';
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
  const inNode = (source) => () => execa(process.execPath, ['-e', source], { cwd, env: { LANG: 'C.UTF-8' } });
  const loop = `for (let page = 0; page < ${MANY - FEW}; page++)
  child_process.spawnSync('bash', [page + '.sh'], { stdio: ['ignore', 'pipe', 'pipe'] })`;
  const limit = pLimit(4);
  const runInShell = async (page) => {
    const scope = new Scope();
    const shell = await Shell.start({ scope, bash: '/bin/bash', cwd, env: { LANG: 'C.UTF-8' } });
    for (const command of commandsOf(page)) await shell.run(command);
    await shell.end();
    await scope.close();
  };
  const result = await race(
    {
      few: check(FEW),
      many: check(MANY),
      idle: inNode('0'),
      bare: inNode(loop),
      floor: () => Promise.all(range(MANY - FEW, (page) => limit(runInShell, page))),
    },
    3,
  );
  const [ours, bare, floor] = [result.many - result.few, result.bare - result.idle, result.floor].map(
    (total) => total / (MANY - FEW),
  );
  report(
    '`check`, each further page of ten `echo` blocks',
    `${ours.toFixed(1)} ms, ${times(ours / bare)} one bare bash for the page (${bare.toFixed(1)} ms)`,
    'at most 1.3×',
    ours / bare <= 1.3,
  );
  report('The same in the shell package alone', `${floor.toFixed(1)} ms, ${times(floor / bare)}`);
}
