import { join } from 'node:path';
import { globSync } from 'tinyglobby';
import { afterAll, afterEach, expect, test, vi } from 'vitest';
import { astroSettings } from '../../packages/page/dist/index.js';
import { astroConfig, COLLECTION_FILES, KINDS, outputsOf, withAstro } from '../helpers/astro.js';
import { onPath } from '../helpers/freshness.js';
import { askOracle, summariseVerdicts } from '../helpers/oracle.js';
import { REPOSITORY } from '../helpers/packages.js';
import { createProject, eventually, fence, temporaryFolder } from '../helpers/project.js';
import { render } from '../helpers/remark.js';
import { install, pack, run, SLOW } from '../helpers/tarball.js';

afterEach(() => vi.unstubAllEnvs());

const BIN = join(REPOSITORY, 'node_modules/.bin');
const PYTHON = '/usr/bin/python3';
const shell = (project, source) => run(project.root, 'bash', '-ec', `PATH="$PATH:${BIN}"; ${source}`);

const manifest = (fields) => JSON.stringify({ version: '1.0.0', type: 'module', ...fields });
const typescript = (protocol) => ({
  '.gitignore': 'node_modules\ndist\n',
  'packages/tool/package.json': manifest({
    name: 'tool',
    bin: 'bin/tool.js',
    dependencies: { words: protocol, ms: '2' },
  }),
  'packages/tool/bin/tool.js': "#!/usr/bin/env node\nimport '../dist/main.js';\n",
  'packages/tool/src/main.ts':
    "import ms from 'ms';\nimport { word } from 'words';\nconsole.log(word, ms(1000));\n",
  'packages/words/package.json': manifest({ name: 'words', exports: './dist/index.js' }),
  'packages/words/src/index.ts': "export const word: string = 'one';\n",
});
const COMPILE =
  'for p in packages/*; do tsc --noCheck --module nodenext --rootDir $p/src --outDir $p/dist $p/src/*.ts; done';
const python = {
  '.gitignore': '.venv\n*.egg-info\nbuild\n__pycache__\n',
  'setup.py':
    "from setuptools import setup\nsetup(name='tool', version='1', packages=['tool'], entry_points={'console_scripts': ['tool=tool:main']})\n",
  'tool/__init__.py': "from . import words\ndef main(): print(words.word, '1s')\n",
  'tool/words.py': "word = 'one'\n",
};
const venv = (flags) => ({
  files: python,
  prepare: `${PYTHON} -m venv --system-site-packages .venv`,
  build: `.venv/bin/pip install -q --no-index --no-build-isolation --force-reinstall ${flags} .`,
  source: 'tool/words.py',
  path: 'project/.venv/bin',
});
const c = (prefix) => ({
  files: {
    '.gitignore': 'build\n',
    'word.c': 'const char *word(void) { return "one"; }\n',
    'main.c': '#include <stdio.h>\nconst char *word(void);\nint main(void) { printf("%s 1s\\n", word()); }\n',
  },
  build: `mkdir -p ${prefix}/bin ${prefix}/x; cc -shared -fPIC word.c -o ${prefix}/x/libword.so; cc main.c -L${prefix}/x -lword '-Wl,-rpath,$ORIGIN/../x' -o ${prefix}/bin/tool`,
  source: 'word.c',
  path: `project/${prefix}/bin`,
});

const TOOLS = {
  'TypeScript in an npm workspace': {
    files: { ...typescript('1'), 'package.json': manifest({ workspaces: ['packages/*'] }) },
    prepare: 'npm install --prefer-offline',
    build: COMPILE,
    source: 'packages/words/src/index.ts',
  },
  'TypeScript in a pnpm workspace': {
    files: {
      ...typescript('workspace:*'),
      'package.json': manifest({ dependencies: { tool: 'workspace:*' } }),
      'pnpm-workspace.yaml': 'packages: [packages/*]\n',
    },
    prepare: 'npx --yes pnpm@10 install --package-import-method=copy',
    build: COMPILE,
    source: 'packages/words/src/index.ts',
  },
  'Python, installed': venv(''),
  'Python, editable': venv('-e'),
  'C, in the project': c('build'),
  'C, installed': c('../opt'),
  'a git subcommand': {
    files: {
      'git-tool': '#!/bin/sh\n. "${0%/*}/../share/word.sh"\necho $word 1s\n',
      'word.sh': 'word=one\n',
    },
    build: 'mkdir -p ../opt/bin ../opt/share; cp git-tool ../opt/bin; cp word.sh ../opt/share',
    source: 'word.sh',
    path: 'opt/bin',
    command: 'git tool',
  },
  'Python, activated': {
    ...venv(''),
    path: undefined,
    options: { setup: 'source "$PROJECT_ROOT/.venv/bin/activate"', inputs: 'setup.py' },
  },
  'a program behind make': {
    files: {
      Makefile: 'all:\n\t@gen\n',
      gen: '#!/bin/sh\necho $(cat "${0%/*}/../conf/word") 1s\n',
      word: 'one\n',
    },
    build: 'mkdir -p ../opt/bin ../opt/conf; cp gen ../opt/bin; cp word ../opt/conf',
    source: 'word',
    path: 'opt/bin',
    command: 'make -s -C "$PROJECT_ROOT"',
  },
  'a plugin loaded by name, behind npm run': {
    files: {
      '.gitignore': 'node_modules',
      'package.json': manifest({ scripts: { demo: 'node main.js word' } }),
      'main.js': "console.log((await import(`plugin-${process.argv[2]}`)).default, '1s');\n",
      'word.js': "module.exports = 'one';\n",
    },
    build: 'mkdir -p node_modules/plugin-word; cp word.js node_modules/plugin-word/index.js',
    source: 'word.js',
    command: 'npm run --silent demo',
    options: { cwd: '.' },
  },
  'a library that a library loads through DT_RPATH': {
    files: { ...c('').files, 'mid.c': 'const char *word(void);\nconst char *mid(void) { return word(); }\n' },
    build:
      'mkdir -p ../opt/bin ../x; cc -shared -fPIC word.c -o ../x/libword.so; cc -shared -fPIC mid.c -L../x -lword -o ../x/libmid.so; ' +
      "cc -Dword=mid main.c -L../x -lmid '-Wl,--disable-new-dtags,-rpath-link,../x,-rpath,$ORIGIN/../../x' -o ../opt/bin/tool",
    source: 'word.c',
    path: 'opt/bin',
  },
  'cargo run': {
    files: {
      '.gitignore': 'target',
      'Cargo.toml': '[package]\nname = "tool"\nversion = "1.0.0"\nedition = "2021"\n',
      'src/main.rs': 'fn main() { println!("one 1s"); }\n',
    },
    build: 'cargo generate-lockfile --offline',
    source: 'src/main.rs',
    command: 'cargo run --quiet --offline',
    options: { cwd: '.' },
  },
};

const verdicts = [];
afterAll(() => console.info(`strace: ${summariseVerdicts(verdicts)}`));

test.skipIf(process.platform !== 'linux').each(Object.entries(TOOLS))(
  '%s: a page follows a rebuild, and the files that the tool is seen to read',
  async (_, { files, prepare = ':', build, source, path, command = 'tool', options }) => {
    const project = createProject(files);
    await shell(project, `git init -q; ${prepare}; ${build}`);
    if (path) onPath(path)(project);
    const check = () => render(fence(command), { project, ...options });
    expect((await check()).outputs).toEqual(['one 1s\n']);
    // A first run may build the tool, and is then not reused.
    await check();
    expect((await check()).cached).toBe(true);

    // The page sees the edit before the build, which is when a cache that watches only sources goes wrong.
    project.write({ [source]: project.read(source).replace('one', 'three') });
    await check();
    await shell(project, build);
    expect((await check()).outputs).toEqual(['three 1s\n']);

    project.write({ 'page.md': fence(command) });
    const host = { root: project.root };
    const verdict = await askOracle(project.path('page.md'), { options, host, changeable: project.outside });
    verdicts.push(verdict);
    expect(verdict).toMatchObject({ failures: [], missed: [] });
    expect(verdict.changed.length).toBeGreaterThan(0);
  },
  SLOW,
);

test.skipIf(process.platform !== 'linux')(
  'each page of the manual follows the files that it is seen to read',
  async () => {
    const at = (name) => join(REPOSITORY, name);
    const folders = {
      srcDir: at('site'),
      publicDir: at('site/public'),
      outDir: at('dist'),
      cacheDir: at('node_modules/.astro'),
    };
    const host = astroSettings({ root: at('.'), ...folders });
    for (const path of globSync('site/content/docs/**/*.mdx', { cwd: REPOSITORY, absolute: true })) {
      const verdict = await askOracle(path, { host });
      if (verdict) verdicts.push(verdict);
      expect.soft(verdict?.missed ?? [], path).toEqual([]);
    }
  },
  SLOW,
);

test(
  'a build and the dev server follow each rebuild of the tool, and a component runs nothing',
  async () => {
    const site = withAstro(
      await install(
        {
          ...typescript('1'),
          ...COLLECTION_FILES,
          '.gitignore': 'node_modules\ndist\n.astro\n',
          'package.json': { workspaces: ['packages/*'] },
          'astro.config.mjs': astroConfig(),
        },
        { astro: '7', '@astrojs/mdx': '8', 'astro-bash-exec': (await pack(temporaryFolder())).path },
      ),
      [process.execPath, 'node_modules/.bin/astro'],
    );
    site.git('init', '-q');
    site.write(
      Object.fromEntries(KINDS.map(({ file, url }) => [file, fence(`${site.tally(url)}; npx tool`)])),
    );
    const rebuild = (word) => {
      site.write({ 'packages/words/src/index.ts': `export const word = '${word}';\n` });
      return shell(site, COMPILE);
    };
    for (const word of ['one', 'two']) {
      await rebuild(word);
      const { exitCode, all } = await site.build();
      expect(exitCode, all).toBe(0);
      for (const { url } of KINDS) expect(outputsOf(site.html(url))).toEqual([`${word} 1s`]);
    }
    site.write({ 'src/components/A.astro': '<p />', 'src/site.css': 'p {}' });
    expect((await site.build()).all).toContain('0 ran, 4 cached');

    const dev = await site.dev();
    for (const word of ['three', 'four']) {
      site.write({ 'packages/words/dist/index.js': `export const word = '${word}';\n` });
      for (const { url } of KINDS)
        await eventually(async () => outputsOf(await dev.get(url))).toEqual([`${word} 1s`]);
    }
    const runs = site.runs().length;
    site.write({ 'src/components/A.astro': '<b />', 'src/pages/last.md': fence('sleep 3; echo last') });
    await eventually(async () => outputsOf(await dev.get('last'))).toEqual(['last']);
    expect(site.runs()).toHaveLength(runs);
  },
  SLOW,
);
