// Makes what users run, in `packages/*/bundle`, from what `tsc` wrote to `packages/*/dist`. Node takes far longer to
// find and load several hundred small modules than to run them, so ours and the libraries' are joined into a few.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { rolldown } from 'rolldown';
import { globSync } from 'tinyglobby';

const PACKAGES = dirname(fileURLToPath(import.meta.url));
/** What is loaded by its path, which it keeps, with `bundle` for `dist`. Listed by the folder of the code that they share. */
const ENTRIES = {
  'core/bundle': [
    'astro/dist/{index,schema}.js',
    'cli/dist/index.js',
    'core/dist/thread/main.js',
    'docusaurus/dist/index.js',
    'markdown/dist/{remark,satteri}.js',
    'markdown/dist/bundlers/{vite,webpack-loader}.js',
  ],
  // These run in processes of their own, and are all that goes into a container.
  'run/bundle': ['container/dist/inside/main.js', 'run/dist/npx/choose.js', 'shell/dist/launcher/main.js'],
};
/** CommonJS that only loads an entry, and what Vite serves to the browser. */
const COPIED = ['*/dist/**/*.cjs', 'astro/dist/browser/*.js', 'astro/dist/protocol.js'];

const find = (patterns) => globSync(patterns, { cwd: PACKAGES }).sort();
const read = (path) => readFileSync(join(PACKAGES, path), 'utf8');
const toBundle = (path) => path.replace('/dist/', '/bundle/');
const nameOf = (id) => relative(PACKAGES, id).replaceAll(sep, '/');
const isOurs = (id) => /^\w+\/dist\//.test(nameOf(id));

/** A module finds assets and entries from its own address, so it keeps that address in whichever file it ends up. */
const keepAddresses = {
  name: 'keep-addresses',
  transform: {
    filter: { code: 'import.meta.url' },
    handler: (code, id) =>
      isOurs(id) ? code.replaceAll('import.meta.url', `ADDRESS_OF("${toBundle(nameOf(id))}")`) : undefined,
  },
  renderChunk: (code, { fileName }) =>
    code.replace(/ADDRESS_OF\("(.+?)"\)/g, (_, path) => {
      const up = '../'.repeat(fileName.split('/').length - 1);
      return `new URL("${up}${path}", import.meta.url).href`;
    }),
};

/** To `import` one of Node's modules loads all that it would only load on demand, such as web streams for `node:fs`. */
const requireBuiltins = {
  name: 'require-builtins',
  renderChunk(code) {
    const changed = code.replace(/^import (?:(.+) from )?"([\w:/]+)";$/gm, (line, names = '', module) => {
      if (!isBuiltin(module)) return line;
      const targets =
        names
          .replace('* as ', '')
          .replaceAll(' as ', ': ')
          .match(/\{.*\}|[\w$]+/g) ?? [];
      return targets.map((target) => `const ${target} = requireBuiltin("${module}");`).join('\n');
    });
    const header = `import { createRequire as createRequireBuiltin } from "node:module";
const requireBuiltin = createRequireBuiltin(import.meta.url);\n`;
    return changed.includes('requireBuiltin(') ? header + changed : changed;
  },
};

async function bundle([shared, entries]) {
  const paths = find(entries);
  const build = await rolldown({
    cwd: dirname(PACKAGES),
    input: Object.fromEntries(paths.map((path) => [toBundle(path).slice(0, -3), join(PACKAGES, path)])),
    platform: 'node',
    external: [/^astro(?:\/|$)/],
    plugins: [keepAddresses, requireBuiltins],
    // Loading a module of ours does nothing by itself, so one that an index only passes on can be left out.
    treeshake: { moduleSideEffects: [{ test: /packages[\\/]\w+[\\/]dist[\\/]/, sideEffects: false }] },
    checks: { pluginTimings: false },
  });
  const { output } = await build.generate({ chunkFileNames: `${shared}/[name].js`, comments: false });
  await build.close();
  return output;
}

/** The licence of each library of which some code is in these chunks. */
function listLicences(chunks) {
  const ids = chunks.flatMap(({ moduleIds }) => moduleIds.map(nameOf));
  const folders = new Set(ids.flatMap((id) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(id) ?? []));
  const sections = [...folders].map((folder) => {
    const { name, version } = JSON.parse(read(`${folder}/package.json`));
    const file = readdirSync(join(PACKAGES, folder)).find((each) => /^licen[cs]e/i.test(each));
    if (!file) throw new Error(`${name} has no licence file, so it cannot be bundled.`);
    return `## ${name} ${version}\n\n${read(`${folder}/${file}`).trim()}\n`;
  });
  return ['# The libraries that are bundled in astro-bash-exec\n', ...sections.sort()].join('\n');
}

/** Leaves alone what has not changed, since a dev server or a test may be using it. */
function writeOnly(files) {
  for (const path of find('*/bundle/**')) if (!files.has(path)) rmSync(join(PACKAGES, path));
  for (const [path, text] of files) {
    if (existsSync(join(PACKAGES, path)) && read(path) === text) continue;
    mkdirSync(dirname(join(PACKAGES, path)), { recursive: true });
    writeFileSync(join(PACKAGES, path), text);
  }
}

const chunks = (await Promise.all(Object.entries(ENTRIES).map(bundle))).flat();
const code = chunks.map((chunk) => [chunk.fileName, chunk.code]);
writeOnly(
  new Map([
    ...code,
    ...find(COPIED).map((path) => [toBundle(path), read(path)]),
    ['core/bundle/LICENSES.md', listLicences(chunks)],
    // Tells apart two builds with one version number, for notes that hold only while the code is the same.
    ['core/bundle/digest.txt', createHash('sha256').update(JSON.stringify(code)).digest('hex')],
  ]),
);
