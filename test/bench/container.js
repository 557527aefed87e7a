import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { REPOSITORY } from '../helpers/packages.js';
import { fence, ms, race, range, report, writeFiles } from './measure.js';

const IMAGE = 'localhost/bash-exec-test';

// Not with few descriptors, as the other parts have it: Podman could not give a container its own limit.
const cli = (cwd, ...args) =>
  execa(process.execPath, [join(REPOSITORY, 'packages/cli/bin.js'), ...args], { cwd });

/** Needs the image from test/container/engine/make-images.bash. */
export async function container() {
  const engineFolder = join(REPOSITORY, 'test/container/engine');
  process.env.CONTAINERS_CONF = join(engineFolder, 'containers.conf');
  process.env.CONTAINERS_REGISTRIES_CONF = join(engineFolder, 'registries.conf');
  process.env.BASH_EXEC_ENGINE = 'podman';
  if ((await execa('podman', ['image', 'exists', IMAGE], { reject: false })).failed)
    return report('Containers', 'not measured: run test/container/engine/make-images.bash first');

  const page = (source) => `---\nexec: { container: ${IMAGE} }\n---\n\n${fence('bash exec', source)}`;
  const small = writeFiles('container', {
    'package.json': '{}',
    'page.md': page('echo hi'),
    'engine.sh': 'echo >>calls; exec podman "$@"',
    ...Object.fromEntries(range(20, (index) => [`site/${index}.md`, page(`echo ${index}`)])),
  });
  const large = writeFiles('container-large', {
    'package.json': '{}',
    'page.md': page('cat "$PROJECT_ROOT/lib/7/7.js"'),
    ...Object.fromEntries(
      range(50_000, (file) => [`lib/${file % 500}/${file}.js`, `export default ${file};\n`]),
    ),
  });
  // Each is run and then found cached. The difference leaves out starting the command line and looking at the disk.
  const { bare, ran, cached, reached, reachedCached } = await race({
    bare: () => execa('podman', ['run', '--rm', IMAGE, 'true']),
    ran: () => cli(small, 'check', 'page.md', '--cache', 'refresh'),
    cached: () => cli(small, 'check', 'page.md'),
    reached: () => cli(large, 'check', 'page.md', '--cache', 'refresh'),
    reachedCached: () => cli(large, 'check', 'page.md'),
  });
  const row = (work, more, limit) =>
    report(
      work,
      `${ms(more)} more than \`podman run … true\` (${ms(bare)})`,
      `at most ${limit} s more`,
      more <= limit * 1000,
    );
  row('A page in a container, beyond finding it cached', ran - cached - bare, 1);
  row('The same, reaching into a project of 50,000 files', reached - reachedCached - bare, 3);

  await cli(small, 'check', 'site');
  process.env.BASH_EXEC_ENGINE = 'sh engine.sh';
  await cli(small, 'check', 'site');
  const calls = readFileSync(join(small, 'calls'), 'utf8').length;
  report('20 cached pages with one image', `${calls} call of the engine`, 'one', calls === 1);
}
