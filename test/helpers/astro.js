import { join } from 'node:path';
import { execa } from 'execa';
import { onTestFinished } from 'vitest';
import { linkPackages, REPOSITORY } from './packages.js';
import { createProject, eventually, fence, freePort } from './project.js';

const CLI = join(REPOSITORY, 'packages/cli/bin.js');

export const AWKWARD = '`tick` {x} </script> <b>&amp; "q" --flag :smile:';

export const STYLED = /<link rel="stylesheet"|--bash-exec-radius/;

/** The four kinds of page, each with the address it is served at. */
export const KINDS = [
  { file: 'src/pages/page-md.md', url: 'page-md' },
  { file: 'src/pages/page-mdx.mdx', url: 'page-mdx' },
  { file: 'src/notes/entry-md.md', url: 'notes/entry-md' },
  { file: 'src/notes/entry-mdx.mdx', url: 'notes/entry-mdx' },
];

export const COLLECTION_FILES = {
  'src/content.config.js': `import { defineCollection } from 'astro:content';
import { glob } from 'astro/loaders';
export const collections = { notes: defineCollection({ loader: glob({ pattern: '*.{md,mdx}', base: 'src/notes' }) }) };`,
  'src/pages/notes/[id].astro': `---
import { getCollection, render } from 'astro:content';
export async function getStaticPaths() {
  return (await getCollection('notes')).map((entry) => ({ params: { id: entry.id }, props: { entry }, cacheKey: entry.digest }));
}
const { Content } = await render(Astro.props.entry);
---
<html lang="en"><head><meta charset="utf-8" /><meta name="viewport" content="width=device-width" /><title>Note</title></head><body><main><Content /></main></body></html>`,
};

export const STARLIGHT_FILES = {
  'src/content.config.js': `import { defineCollection } from 'astro:content';
import { docsLoader } from '@astrojs/starlight/loaders';
import { docsSchema } from '@astrojs/starlight/schema';
export const collections = { docs: defineCollection({ loader: docsLoader(), schema: docsSchema() }) };`,
};

export function astroConfig({
  processor,
  integrations = 'mdx(), bashExec()',
  markdown = '',
  rest = '',
} = {}) {
  const source = [integrations, markdown, processor && `${processor}()`].join();
  const imports = {
    'mdx(': "import mdx from '@astrojs/mdx';",
    'starlight(': "import starlight from '@astrojs/starlight';",
    'unified(': "import { unified } from '@astrojs/markdown-remark';",
    'satteri(': "import { satteri } from '@astrojs/markdown-satteri';",
    remarkBashExec: "import remarkBashExec from 'astro-bash-exec/remark';",
    'bashExec(': "import bashExec from 'astro-bash-exec';",
  };
  return `${Object.entries(imports)
    .flatMap(([use, line]) => (source.includes(use) ? line : []))
    .join('\n')}
export default {
  devToolbar: { enabled: false },
  markdown: { ${processor ? `processor: ${processor}(),` : ''} ${markdown} },
  integrations: [${integrations}],
  ${rest}
};`;
}

export function createSite(files, config = {}, projectOptions = {}) {
  const isStarlight = config.integrations?.includes('starlight(');
  const dependencies = { astro: '*', '@astrojs/mdx': '*', ...(isStarlight && { '@astrojs/starlight': '*' }) };
  const project = createProject(
    {
      'package.json': JSON.stringify({ type: 'module', dependencies }),
      'astro.config.mjs': astroConfig(config),
      ...(isStarlight ? STARLIGHT_FILES : COLLECTION_FILES),
      ...files,
    },
    projectOptions,
  );
  // Astro cannot compile the styles of components that lie outside the project.
  linkPackages(project.root, isStarlight ? ['@astrojs/starlight'] : []);
  return withAstro(project, [process.execPath, join(REPOSITORY, 'node_modules/astro/bin/astro.mjs')]);
}

/** Two entries that print the `word` of lib.sh. The slow one first waits for a file of that name beside the project. */
export function createQuickAndSlowSite(config) {
  const site = createSite({ 'lib.sh': 'word=one', '../one': '' }, config);
  const source = (more) => fence(`. "$PROJECT_ROOT/lib.sh"; ${more}echo $word`);
  site.write({
    'src/notes/quick.md': source(''),
    'src/notes/slow.md': source(`until [ -e ${site.outside}/$word ]; do sleep 0.05; done; `),
  });
  return site;
}

/** Vitest's own variables would change how Astro and Vite behave. */
export function cleanEnvironment(more = {}) {
  const kept = Object.entries(process.env).filter(
    ([name]) =>
      !/^(?:VITEST|NODE_ENV$|TEST$|MODE$|DEV$|PROD$|SSR$|BASE_URL$|GITHUB_|FORCE_COLOR|npm_(?!config))/.test(
        name,
      ),
  );
  return { env: { ...Object.fromEntries(kept), NO_COLOR: '1', ...more }, extendEnv: false };
}

export function withAstro(project, [program, ...programArgs]) {
  const astro = (args, env) =>
    execa(program, [...programArgs, ...args], {
      cwd: project.root,
      all: true,
      reject: false,
      stdin: 'ignore',
      ...cleanEnvironment(env),
    });
  return {
    ...project,
    astro,
    build: (env, ...flags) => astro(['build', ...flags], env),
    html: (url) => project.read(join('dist', url, 'index.html')),
    async dev(flags = ['--ignore-lock'], env = {}, host = '127.0.0.1') {
      const port = await freePort();
      const server = astro(['dev', '--host', host, '--port', String(port), ...flags], env);
      let log = '';
      server.all.on('data', (chunk) => {
        log += chunk;
      });
      onTestFinished(async () => {
        server.kill('SIGKILL');
        await server;
      });
      await eventually(() => log, 90_000).toContain('watching for file changes');
      const address = (url) => `http://127.0.0.1:${port}/${url}`;
      return { server, address, log: () => log, get: async (url) => (await fetch(address(url))).text() };
    },
  };
}

export function cli(project, args, { env, ...options } = {}) {
  return execa(process.execPath, [CLI, ...args], {
    cwd: project.root,
    reject: false,
    stdin: 'ignore',
    ...cleanEnvironment(env),
    ...options,
  });
}

const ENTITIES = { lt: '<', gt: '>', amp: '&', quot: '"', apos: "'" };

export function textOf(html) {
  return html
    .replace(/<(script|style)\b.*?<\/\1>/gs, '')
    .replace(/<\/div><div class="ec-line/g, '\n$&')
    .replace(/<(?:"[^"]*"|[^">])*>/g, '')
    .replace(/&(?:#x(\w+)|#(\d+)|(\w+));/g, (all, hex, decimal, name) =>
      name ? (ENTITIES[name] ?? all) : String.fromCodePoint(hex ? Number.parseInt(hex, 16) : Number(decimal)),
    );
}

/** The text of each output box. */
export function outputsOf(html) {
  return [
    ...html.matchAll(/class="bash-exec-output">(?:(?<=<samp[^>]*>)(.*?)<\/samp>|.*?(<pre.*?<\/pre>))/gs),
  ].map(([, row, pre]) => textOf(row ?? pre).trimEnd());
}

export function calloutsOf(html) {
  return [...html.matchAll(/class="bash-exec-exit">(.*?)<\/div>/gs)].map(([, inner]) => textOf(inner));
}
