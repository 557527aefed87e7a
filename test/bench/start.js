import { execFileSync } from 'node:child_process';
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { REPOSITORY } from '../helpers/packages.js';
import { fence, ms, ROUNDS, race, range, report, times, writeFiles } from './measure.js';

const CLI = join(REPOSITORY, 'packages/cli/bin.js');
// Some versions of Node read these certificates as they start, which would flatter every ratio.
const { NODE_EXTRA_CA_CERTS: _, ...env } = process.env;

export async function start() {
  const page = (block) =>
    range(10, (index) => `Step ${index}.\n\n${fence('bash exec', block(index))}`).join('');
  const pages = {
    'echo.md': page((index) => `echo "step ${index}"`),
    'programs.md': page((index) => `seq ${index} | wc -l`),
    'edited.md': page((index) => `echo "step ${index}"`),
  };
  const cwd = writeFiles('start', { 'package.json': '{}', ...pages });
  const node =
    (...args) =>
    () =>
      execFileSync(process.execPath, args, { cwd, env });
  node(CLI, 'check')();
  const edited = node(CLI, 'check', 'edited.md');
  edited.prepare = () => appendFileSync(join(cwd, 'edited.md'), 'More prose.\n');
  const result = await race(
    {
      bare: node('-e', ''),
      version: node(CLI, '--version'),
      echo: node(CLI, 'check', 'echo.md'),
      programs: node(CLI, 'check', 'programs.md'),
      edited,
    },
    ROUNDS * 4 + 1,
  );
  const row = (work, name, target) => {
    const ratio = result[name] / result.bare;
    report(
      work,
      `${ms(result[name])}, ${times(ratio)}`,
      ...(target ? [`at most ${target}×`, ratio <= target] : []),
    );
  };
  report('`node -e ""`', ms(result.bare));
  row('`--version`', 'version', 1.3);
  row('A cached `check` of one page of ten `echo` blocks', 'echo', 2.5);
  row('The same after its prose was edited, so that it is parsed again', 'edited');
  row('A cached `check` of one page that starts programs', 'programs');
}
