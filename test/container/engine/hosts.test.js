// A container under each way of using the plugin.
import { cpSync } from 'node:fs';
import { expect, test } from 'vitest';
import { cli, createSite, outputsOf } from '../../helpers/astro.js';
import { IMAGE, imageWith, podman, useEngine } from '../../helpers/engine.js';
import { REPOSITORY } from '../../helpers/packages.js';
import { createProject, eventually, fence, frontmatter } from '../../helpers/project.js';
import { pack, run } from '../../helpers/tarball.js';

const createDocs = (files) =>
  createProject({ 'bash-exec.config.mjs': `export default { container: '${IMAGE}' };`, ...files });

test('an Astro build runs pages there, is then cached, and follows the image and the project', async () => {
  const engine = useEngine();
  const name = await imageWith('ENV EDITION=1');
  const site = createSite(
    {
      'word.txt': 'one',
      'src/notes/a.md': fence('echo $EDITION'),
      'src/pages/b.mdx': fence('cat "$PROJECT_ROOT/word.txt"'),
    },
    { integrations: `mdx(), bashExec({ container: '${name}' })` },
  );
  const build = async () => {
    const { exitCode, all } = await site.build();
    expect(exitCode, all).toBe(0);
    return ['notes/a', 'b'].flatMap((url) => outputsOf(site.html(url)));
  };
  expect(await build()).toEqual(['1', 'one']);
  const before = engine.calls().length;
  await build();
  expect(engine.calls().slice(before)).toEqual([expect.stringMatching(/^image inspect /)]);

  const first = (await podman('images', '--quiet', name)).stdout;
  await podman('tag', await imageWith('ENV EDITION=2'), name);
  await podman('rmi', first);
  site.write({ 'word.txt': 'two' });
  expect(await build()).toEqual(['2', 'two']);
});

test('astro dev recovers when the engine starts, follows saves, and leaves no container', async () => {
  const engine = useEngine('[ -e "${0%/*}/started" ] || exit 1');
  const page = (word) => frontmatter({ container: IMAGE }) + fence('word=in') + fence(`echo $word ${word}`);
  const site = createSite({ 'src/notes/a.md': page('one') });
  const dev = await site.dev();
  await eventually(() => dev.get('notes/a'), 60_000).toContain('does not work');
  await run(engine.folder, 'touch', 'started');
  for (const word of ['one', 'two', 'three']) {
    site.write({ 'src/notes/a.md': page(word) });
    await eventually(async () => outputsOf(await dev.get('notes/a')), 60_000).toEqual([`in ${word}`]);
  }
  await eventually(engine.left).toHaveLength(1);
  dev.server.kill('SIGKILL');
  await eventually(engine.left).toEqual([]);
});

test('`update` records from a container, and goes on past a failure there', async () => {
  const session = (first, second) =>
    `\`\`\`console exec match\n$ ls\n${first}\n\`\`\`\n\n\`\`\`console exec match\n$ rm data.txt; echo gone\n${second}\n\`\`\`\n`;
  const project = createDocs({
    'kit/data.txt': '',
    'a.md': `${frontmatter({ cwd: 'kit' })}\`\`\`bash exec\ngrep -q word data.txt\n\`\`\`\n\n${session('old', 'old')}`,
  });
  expect(await cli(project, ['update', '--exit-codes'])).toMatchObject({ exitCode: 0 });
  expect(project.read('a.md')).toContain('exec exit=1');
  expect(project.read('a.md')).toContain(session('data.txt', 'gone'));
  expect(await cli(project, ['check', '--twice'])).toMatchObject({ exitCode: 0 });
  expect(project.has('kit/data.txt')).toBe(true);
});

test('`adopt` takes fences that need root, and leaves one that ends the container', async () => {
  const fences = (...sources) => sources.map((source) => `\`\`\`bash\n${source}\n\`\`\`\n`).join('\n');
  const project = createDocs({
    'a.md': fences('echo on | sudo tee /etc/shop', 'false', 'cat /etc/shop'),
    'b.md': fences('echo first', 'kill -9 -1', 'echo last'),
  });
  const { exitCode, stdout } = await cli(project, ['adopt', '--yes']);
  expect(exitCode, stdout).toBe(0);
  expect(project.read('a.md').match(/^```bash.*/gm)).toEqual(['```bash exec', '```bash', '```bash exec']);
  expect(project.read('b.md')).toContain('```bash\nkill');
  expect(await cli(project, ['check'])).toMatchObject({ exitCode: 0 });
});

test('shards give results that another checkout can use, frozen and with no engine', async () => {
  const pages = {
    'a.md': fence('echo a'),
    'b.md': frontmatter({ after: './a.md' }) + fence('echo b'),
    'c.md': fence('echo c'),
  };
  const last = createDocs(pages);
  for (const shard of ['1/2', '2/2']) {
    const project = createDocs(pages);
    expect(await cli(project, ['check', '--shard', shard])).toMatchObject({ exitCode: 0 });
    cpSync(project.path('node_modules'), last.path('node_modules'), { recursive: true });
  }
  expect((await cli(last, ['check'])).stdout).toMatch(/0 ran, 3 cached, 0 failed in/);
  const engine = useEngine('', 'exit 1');
  expect((await cli(last, ['check', '--cache', 'frozen'])).stdout).toMatch(/0 ran, 3 cached, 0 failed in/);
  expect(engine.calls()).toEqual([]);
});

test('`file`, a path beside the page and `requires` on a block work there', async () => {
  const project = createDocs({
    'docs/demo.sh': 'cat sample.txt',
    'docs/sample.txt': 'beside',
    'docs/a.md': `${frontmatter({ files: './sample.txt' })}\`\`\`bash exec file=./demo.sh\n\`\`\`\n\n${fence('podman ps', 'requires=podman')}${fence('echo on', 'requires=dpkg')}`,
  });
  const [page] = JSON.parse((await cli(project, ['check', '--reporter', 'json'])).stdout).pages;
  expect(page.blocks).toMatchObject([{ output: 'beside' }, { status: 'skipped' }, { output: 'on\n' }]);
});

test('it works as pnpm installs it, with a terminal and on Node 20', async () => {
  const project = createDocs({
    'a.md':
      fence('read -p "? " a; echo $a$a', 'answer="? => x" expect=xx') + fence('echo a', 'retry=1s fork'),
  });
  const { path } = await pack(project.outside);
  const allowed = { onlyBuiltDependencies: ['node'] };
  project.write({
    'package.json': JSON.stringify({
      dependencies: { 'astro-bash-exec': path, node: '20.19' },
      pnpm: allowed,
    }),
  });
  await run(project.root, `${REPOSITORY}/node_modules/.bin/pnpm`, 'install', '--prefer-offline');
  const node = project.path('node_modules/node/bin/node');
  const { stdout } = await run(
    project.root,
    node,
    'node_modules/astro-bash-exec/packages/cli/bin.js',
    'check',
  );
  expect(stdout).toMatch(/1 ran, 0 cached, 0 failed in/);
}, 400_000);
