import { readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { execa } from 'execa';
import { globSync } from 'tinyglobby';
import { expect, test } from 'vitest';
import { REPOSITORY } from './helpers/packages.js';
import { createProject, fence, frontmatter } from './helpers/project.js';

const read = (path) => readFileSync(`${REPOSITORY}/${path}`, 'utf8');
const HOOK = `import { registerHooks } from 'node:module';
registerHooks({ load: (url, context, next) => (url.startsWith('file:') && console.error(url), next(url, context)) });`;

/** Run the command line, and note the files that it loads. */
async function trace(project, ...args) {
  const { stdout, stderr } = await execa(
    process.execPath,
    ['--import', `data:text/javascript,${HOOK}`, `${REPOSITORY}/packages/cli/bin.js`, ...args],
    { cwd: project.root, reject: false },
  );
  return { stdout, loaded: stderr.match(/(?<=^file:.*\/packages\/).*/gm) };
}

test('the bundle asks only for packages that a user has, and has the licences of the rest', () => {
  const code = globSync('packages/*/bundle/**/*.{js,cjs}', { cwd: REPOSITORY }).map(read).join('\n');
  const asked =
    /(?:^import .*|\bimport\(|[rR]equire(?:\(import\.meta\.url\)|\(new URL.*?href\))?\()["']([\w@#][^"']*)["']/gm;
  const names = new Set([...code.matchAll(asked)].map(([, name]) => name).filter((name) => !isBuiltin(name)));
  expect([...names].sort()).toEqual([
    '@lydell/node-pty/requireBinary.js',
    'astro/zod',
    // One of the libraries looks for this, and does without it.
    'picomatch',
    'pnpapi',
  ]);
  const licences = read('packages/core/bundle/LICENSES.md');
  for (const name of ['acorn', 'execa', 'micromark', 'unbash', 'yaml'])
    expect(licences).toMatch(new RegExp(`^## ${name} [\\d.]+\\n\\n[^#]*Copyright`, 'm'));
});

test.each(['--version', '-h'])('%s loads nothing else', async (flag) => {
  expect((await trace(createProject(), flag)).loaded).toEqual([
    'cli/bin.js',
    'cli/bundle/index.js',
    'core/bundle/about.js',
  ]);
});

test('`check` parses a file again only when it has changed', async () => {
  const page = (word) => frontmatter({ env: { A: word } }) + fence('echo $A', 'expect=one');
  const project = createProject({ 'a.md': page('one'), 'node_modules/.cache/astro-bash-exec/any': '' });
  const check = async () => {
    const { stdout, loaded } = await trace(project, 'check');
    return [/\d ran.* failed/.exec(stdout)?.[0], loaded.includes('core/bundle/read-page.js')];
  };
  expect(await check()).toEqual(['1 ran, 0 cached, 0 failed', true]);
  expect(await check()).toEqual(['0 ran, 1 cached, 0 failed', false]);
  project.write({ 'a.md': page('two') });
  expect(await check()).toEqual([expect.stringContaining('1 failed'), true]);
  // JSON would turn this into null.
  project.write({ 'a.md': `---\nexec: .inf\n---\n${fence('true')}` });
  for (const _ of [1, 2]) expect(await check()).toEqual([expect.stringContaining('1 failed'), true]);
});
