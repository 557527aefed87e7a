import { cpSync, existsSync, mkdirSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { publint } from 'publint';
import { afterAll, beforeAll, expect, test } from 'vitest';
import {
  astroConfig,
  COLLECTION_FILES,
  calloutsOf,
  KINDS,
  outputsOf,
  STYLED,
  withAstro,
} from '../helpers/astro.js';
import { REPOSITORY } from '../helpers/packages.js';
import { createProject, eventually, fence, frontmatter } from '../helpers/project.js';

import { install, pack, run, SLOW } from '../helpers/tarball.js';

const cleanUps = [];
const sources = {};
let packed;

beforeAll(async () => {
  const copy = createProject({}, { cleanUp: (work) => cleanUps.push(work) });
  packed = await pack(copy.outside);
  sources.tarball = packed.path;

  // The working tree, with nothing built, as a repository of its own.
  const listed = await run(REPOSITORY, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard');
  for (const file of listed.stdout.split('\0').filter((name) => name && existsSync(join(REPOSITORY, name)))) {
    mkdirSync(dirname(copy.path(file)), { recursive: true });
    cpSync(join(REPOSITORY, file), copy.path(file));
  }
  for (const args of [
    ['init', '-q'],
    ['add', '.'],
    ['commit', '-qm', 'All'],
  ])
    copy.git(...args);
  sources.git = `git+${pathToFileURL(copy.root)}`;
});
afterAll(() => Promise.all(cleanUps.map((work) => work())));

test.each([
  { astro: '5', mdx: '4', node: '20.19', from: 'tarball' },
  { astro: '5', mdx: '4', node: '20.19', from: 'git' },
  { astro: '6', mdx: '6', node: '24', from: 'tarball' },
  // Sätteri 0.8 and 0.9, which have an older plugin interface.
  { astro: '6', mdx: '6', node: '24', from: 'tarball', satteri: '0.3.0' },
  { astro: '7.0.0', mdx: '7.0.0', node: '24', from: 'tarball' },
  { astro: '7', mdx: '8', node: '24', from: 'tarball' },
  { astro: '7', mdx: '8', node: '24', from: 'git' },
])(
  'Astro $astro on Node $node, installed from a $from source (%#)',
  async ({ astro, mdx, node, from, satteri }) => {
    const page = (more = '') =>
      frontmatter({ env: { A: 'env' } }) +
      fence('. "$PROJECT_ROOT/lib.sh"; echo $A') +
      more +
      fence('true', 'hide');
    const pages = (more) => Object.fromEntries(KINDS.map(({ file }) => [file, page(more)]));
    const project = await install(
      {
        ...COLLECTION_FILES,
        ...pages(),
        'lib.sh': 'echo one',
        'astro.config.mjs': astroConfig({ processor: satteri && 'satteri' }),
      },
      {
        astro,
        '@astrojs/mdx': mdx,
        node,
        'astro-bash-exec': sources[from],
        '@astrojs/markdown-satteri': satteri,
      },
    );
    const nodePath = project.path('node_modules/.bin/node');
    expect((await run(project.root, nodePath, '--version')).stdout).toMatch(`v${node}.`);
    const site = withAstro(project, [nodePath, project.path('node_modules/.bin/astro')]);

    for (const word of ['one', 'two']) {
      site.write({ 'lib.sh': `echo ${word}` });
      const { exitCode, all } = await site.build();
      expect(exitCode, all).toBe(0);
      for (const { url } of KINDS) {
        expect(outputsOf(site.html(url)), url).toEqual([`${word}\nenv`]);
        expect(calloutsOf(site.html(url)), url).toEqual(['exit 0']);
        expect(site.html(url), url).toMatch(/data-language="plaintext"/);
        expect(site.html(url), url).toMatch(STYLED);
      }
    }
    const check = await run(
      project.root,
      nodePath,
      project.path('node_modules/.bin/astro-bash-exec'),
      'check',
    );
    expect(check.stdout).toContain('0 ran, 4 cached');
    if (from === 'git') return;

    // With no collections, each page has to bring in the stylesheet by itself.
    for (const file of Object.keys(COLLECTION_FILES)) rmSync(site.path(file));
    await site.build();
    for (const { url } of KINDS.slice(0, 2)) expect(site.html(url), url).toMatch(STYLED);
    site.write(COLLECTION_FILES);

    site.write(pages(fence('false')));
    for (let build = 0; build < 2; build++) {
      const { exitCode, all } = await site.build();
      expect(exitCode).toBe(1);
      for (const { file } of KINDS) expect(all).toContain(`${file}:9:1: Expected exit 0`);
    }

    // As when the watcher drops a write of the store that comes right after another.
    const rest = "vite: { server: { watch: { ignored: ['**/data-store.json'] } } }";
    site.write({ 'astro.config.mjs': astroConfig({ processor: satteri && 'satteri', rest }) });
    const dev = await site.dev(astro === '7' ? undefined : []);
    for (const word of ['two', 'three']) {
      site.write({ 'lib.sh': `echo ${word}` });
      for (const { url } of KINDS)
        await eventually(async () => outputsOf(await dev.get(url))).toEqual([`${word}\nenv`]);
    }
  },
  SLOW,
);

test(
  'when Astro 5 loses a write of its store on a slow disk, the build fails or is whole',
  async () => {
    // One page waits for the first write to start, and that write waits for every page to have run.
    const slowDisk = `import fs from 'node:fs';
const { rename } = fs.promises;
fs.promises.rename = async (from, to) => {
  const sleep = (ms) => new Promise((done) => setTimeout(done, ms));
  if (String(to).endsWith('data-store.json') && !fs.existsSync('../held')) {
    fs.writeFileSync('../held', '');
    while (fs.readdirSync('..').filter((name) => name.startsWith('page-')).length < 20) await sleep(50);
    await sleep(6000);
  }
  return rename(from, to);
};`;
    const names = Array.from({ length: 20 }, (_, index) => `page-${index}`);
    const wait = 'until [ -e held ]; do sleep 0.05; done;';
    const page = (name) =>
      fence(
        `cd "$PROJECT_ROOT/.."; ${name === 'page-3' ? wait : ''} touch ${name}; cat "$PROJECT_ROOT/dep.txt"`,
        'cache=false',
      );
    const project = await install(
      {
        ...COLLECTION_FILES,
        ...Object.fromEntries(names.map((name) => [`src/notes/${name}.md`, page(name)])),
        'slow-disk.mjs': slowDisk,
        // What a loader renders and does not keep has not been lost.
        'src/dropped.md': fence('true'),
        'src/content.config.js': COLLECTION_FILES['src/content.config.js'].replace(
          'collections = {',
          `$& dropped: defineCollection({ loader: { name: 'drop', load: (context) =>
    glob({ pattern: 'dropped.md', base: 'src' }).load({ ...context, store: { ...context.store, set() {} } }) } }),`,
        ),
        'astro.config.mjs': astroConfig({ integrations: 'bashExec()' }),
      },
      { astro: '5', 'astro-bash-exec': sources.tarball },
    );
    const astro = project.path('node_modules/.bin/astro');
    const endings = [];
    for (const flags of [['--import', './slow-disk.mjs'], []]) {
      project.write({ 'dep.txt': `flags ${flags.length}` });
      const site = withAstro(project, [process.execPath, ...flags, astro]);
      const { exitCode, all } = await site.build();
      endings.push(exitCode === 0 ? 'whole' : /has lost pages/.exec(all)?.[0]);
      for (const name of exitCode === 0 ? names : [])
        expect(outputsOf(site.html(`notes/${name}`))).toEqual([`flags ${flags.length}`]);
    }
    expect(endings).toEqual(['has lost pages', 'whole']);
  },
  SLOW,
);

test(
  'with no Astro and no optional dependency, only tty pages fail',
  async () => {
    const files = { 'a.md': fence('echo a'), 'b.md': frontmatter({ tty: true }) + fence('echo b') };
    const project = await install(
      files,
      { 'astro-bash-exec': sources.tarball },
      { flags: ['--omit=optional'] },
    );
    expect(project.has('node_modules/astro')).toBe(false);
    const { stdout } = await run(
      project.root,
      'node_modules/.bin/astro-bash-exec',
      'check',
      '--reporter',
      'json',
    ).catch((error) => error);
    expect(JSON.parse(stdout).pages).toMatchObject([
      { blocks: [{ output: 'a\n' }] },
      {
        blocks: [
          {
            status: 'failed',
            message: expect.stringContaining('needs the optional dependency @lydell/node-pty'),
          },
        ],
      },
    ]);
  },
  SLOW,
);

test(
  'the types of every entry point resolve and fit their hosts',
  async () => {
    const source = `import bashExec, { type Options, type PageReport } from 'astro-bash-exec';
import remarkBashExec from 'astro-bash-exec/remark';
import satteriBashExec from 'astro-bash-exec/satteri';
import { defineConfig } from 'astro/config';
import { markdownToHtml } from 'satteri';
import { unified } from 'unified';

const options: Options = { timeout: '5s', inputs: 'src/**', replace: [{ pattern: /a/, with: 'b' }], cache: 'frozen' };
defineConfig({ integrations: [bashExec(options), bashExec()] });
markdownToHtml('', { mdastPlugins: [satteriBashExec(options)] });
const file = await unified().use(remarkBashExec, options).use(remarkBashExec).process('');
export const report: PageReport | undefined = file.data.bashExec;
// @ts-expect-error
bashExec({ timeout: true });
// @ts-expect-error
satteriBashExec({ exit: '1' });
// @ts-expect-error
file.data.bashExec?.nothing;
`;
    const project = await install(
      { 'use.ts': source },
      { 'astro-bash-exec': sources.tarball, astro: '7', satteri: '0.11', '@types/node': '22' },
    );
    for (const [module, moduleResolution] of [
      ['nodenext', 'nodenext'],
      ['preserve', 'bundler'],
    ]) {
      const compilerOptions = {
        module,
        moduleResolution,
        target: 'es2022',
        strict: true,
        noEmit: true,
        skipLibCheck: true,
      };
      project.write({ 'tsconfig.json': JSON.stringify({ compilerOptions, files: ['use.ts'] }) });
      const { stdout, exitCode } = await run(project.root, join(REPOSITORY, 'node_modules/.bin/tsc')).catch(
        (error) => error,
      );
      expect([stdout, exitCode]).toEqual(['', 0]);
    }
  },
  SLOW,
);

test('the tarball is clean, and holds only what runs', async () => {
  expect((await publint({ pkgDir: REPOSITORY, strict: true, level: 'warning' })).messages).toEqual([]);
  const expected =
    /^(?:package\.json|README\.md|LICENSE|packages\/(?:\w+\/dist\/.*\.d\.ts|\w+\/bundle\/.+|cli\/bin\.js|\w+\/styles\.css|\w+\/assets\/.+))$/;
  expect(packed.files.map(({ path }) => path).filter((path) => !expected.test(path))).toEqual([]);
  const assets = await run(REPOSITORY, 'git', 'ls-files', 'packages/*/assets/*');
  expect(packed.files.map(({ path }) => path)).toEqual(expect.arrayContaining(assets.stdout.split('\n')));
});
