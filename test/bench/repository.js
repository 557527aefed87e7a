import { truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { execa } from 'execa';
import { REPOSITORY } from '../helpers/packages.js';
import { cli, fence, ms, race, range, report, writeFiles } from './measure.js';

const OUTPUT_FILES = 2000;

export async function repository() {
  const pages = (folder, command) =>
    range(100, (page) => [`${folder}/${page}.md`, fence('bash exec', `${command} # ${page}`)]);
  const output = range(OUTPUT_FILES, (file) => [`dist/${file % 20}/${file}.js`, '']);
  const root = writeFiles('repository', {
    '.gitignore': 'node_modules\ndist',
    'package.json': JSON.stringify({ name: 'tool', bin: 'bin/tool.js', dependencies: { astro: '*' } }),
    'bin/tool.js': "#!/usr/bin/env node\nrequire('../dist/0/0.js');\n",
    ...Object.fromEntries([
      ...range(50_000, (file) => [`lib/${file % 500}/${file}.js`, `export default ${file};\n`]),
      ...output,
      ...pages('docs/tool', 'tool'),
      ...pages('docs/echo', 'echo'),
    ]),
  });
  for (const [file] of output.slice(1)) truncateSync(join(root, file), (2 ** 31 / OUTPUT_FILES) | 0);
  const setUp =
    'cp -a "$0/node_modules" . && rm -rf node_modules/.cache && chmod +x bin/tool.js && ln -s ../../bin/tool.js node_modules/.bin/tool';
  await execa('sh', ['-c', `${setUp} && git init -q && git add .`, REPOSITORY], { cwd: root });
  // A file's hash is remembered only once it has been still for a moment.
  await sleep(2100);
  const { tool, echo } = await race({
    tool: () => cli(root, 'check', 'docs/tool'),
    echo: () => cli(root, 'check', 'docs/echo'),
  });
  report(
    "100 cached pages that run the project's tool, with 50,000 tracked files, a full node_modules and 2 GB of build output",
    `${ms(tool - echo)} more than 100 pages of \`echo\` (${ms(echo)})`,
    'under 1.5 s',
    tool - echo < 1500,
  );
}

export async function hugeFile() {
  const project = (name, size) => {
    const root = writeFiles(name, {
      'package.json': '{}',
      'a.md': fence('bash exec', 'ls -lh "$PROJECT_ROOT/disk.img"'),
    });
    writeFileSync(join(root, 'disk.img'), '');
    truncateSync(join(root, 'disk.img'), size);
    return () => cli(root, 'check');
  };
  const { empty, huge } = await race({ empty: project('empty', 0), huge: project('huge', 200 * 2 ** 30) });
  report(
    'A cached page that names a sparse file of 200 GB',
    `${ms(huge)}, and ${ms(empty)} with an empty file`,
    'no more',
    huge < empty * 1.15,
  );
}
