import { rmSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { outputsOf } from '../helpers/astro.js';
import { serve, useBrowser } from '../helpers/browser.js';
import { cardsPage, checkCards, keepShot } from '../helpers/card-checks.js';
import { fence } from '../helpers/project.js';
import { recipe } from '../helpers/recipes.js';
import { installPacked, run, SLOW, tryRun } from '../helpers/tarball.js';

const open = useBrowser();
const REACT = { react: '19', 'react-dom': '19' };
const PAGE = cardsPage().replace('title: Cards\n---\n\n', 'title: Cards\nexec: { files: dep.txt }\n---\n\n');
const withReader = PAGE.replace(/````bash exec \nseq/, `${fence('false\ncat dep.txt')}$&`);

test.each([
  {
    host: 'Rspress',
    files: { ...recipe('rspress.config.ts'), 'docs/index.mdx': withReader },
    versions: { '@rspress/core': '2', ...REACT },
    program: 'rspress',
    built: 'doc_build',
    button: 'button.rp-code-copy-button',
  },
  {
    host: 'Fumadocs',
    files: {
      ...recipe('source.config.ts'),
      'content/docs/index.mdx': withReader,
      'next.config.mjs':
        "import { createMDX } from 'fumadocs-mdx/next'; export default createMDX()({ output: 'export' });",
      'app/layout.js': `import 'fumadocs-ui/style.css'; import 'astro-bash-exec/styles.css';
export default ({ children }) => <html lang="en"><body>{children}</body></html>;`,
      'app/page.js': `import components from 'fumadocs-ui/mdx'; import { docs } from '../.source/server';
const Body = docs.docs[0].body;
export default () => <main className="prose"><Body components={components} /></main>;`,
    },
    versions: {
      next: '16',
      'fumadocs-mdx': '14',
      'fumadocs-core': '16.19',
      'fumadocs-ui': '16.19',
      ...REACT,
    },
    program: 'next',
    built: 'out',
    button: 'button',
  },
])(
  '$host takes a page’s options, logs its warnings, builds it fresh and shows its cards',
  async ({ host, files, versions, program, built, button }) => {
    const site = await installPacked(files, versions);
    for (const word of ['first', 'second']) {
      site.write({ 'dep.txt': word });
      const { exitCode, all } = await tryRun(site, program, 'build');
      expect(exitCode, all).toBe(0);
      const line = withReader.split('\n').indexOf('false') + 1;
      expect(all).toContain(`index.mdx:${line}:1: \`false\` failed`);
      expect(outputsOf(site.read(`${built}/index.html`))).toContain(word);
    }
    const server = await serve(site.path(built));
    onTestFinished(server.close);
    for (const mode of ['light', 'dark']) {
      const page = await open(`${server.address}/`, { colorScheme: mode });
      await page.waitForLoadState('networkidle');
      await page.evaluate((name) => document.documentElement.classList.add(name), mode);
      await keepShot(page, `${host} ${mode}`);
      // Fumadocs's terminal colours are those of GitHub's themes.
      await checkCards(page, { button, contrast: 2.5 });
    }
    rmSync(site.path('dep.txt'));
    expect((await tryRun(site, program, 'build')).exitCode).toBe(1);
  },
  SLOW,
);

test(
  'mdsvex names the file and keeps output as text, and VitePress is told that nothing ran',
  async () => {
    const site = await installPacked(
      {
        'svx.js': `import { mdsvex } from 'mdsvex'; import { compile } from 'svelte/compiler';
import remarkBashExec from 'astro-bash-exec/remark';
const { markup } = mdsvex({ remarkPlugins: [remarkBashExec] });
await markup({ content: process.argv[2], filename: 'src/a.svx' }).then(
  ({ code }) => console.log(compile(code, { generate: 'server' }).js.code),
  ({ message }) => console.log(message),
);`,
        'docs/index.md': `# T\n\n${fence('true')}`,
        'docs/.vitepress/config.js':
          "import reload from 'astro-bash-exec/vite'; export default { vite: { plugins: [reload()] } };",
      },
      { mdsvex: '0.12', svelte: '5', vitepress: '1' },
    );
    const compile = async (page) => (await run(site.root, process.execPath, 'svx.js', page)).stdout;
    expect(await compile(fence('false'))).toContain('src/a.svx:1:1: Expected exit 0');
    expect(await compile(fence(String.raw`printf '\e[31m{x} <b>'`))).toContain('{x} &lt;b></span>');
    expect(await tryRun(site, 'vitepress', 'build', 'docs')).toMatchObject({
      exitCode: 1,
      all: expect.stringContaining('docs/index.md:3: The `exec` blocks on this page were not run'),
    });
  },
  SLOW,
);

test.each([
  { astro: '5', '@astrojs/starlight': '0.36', 'starlight-llms-txt': '0.6' },
  { astro: '7', '@astrojs/starlight': '0.43', 'starlight-llms-txt': 'latest' },
])(
  'on Astro $astro, collections take `execSchema`, and llms.txt has a transcript once',
  async (versions) => {
    const [[config, text]] = Object.entries(recipe('src/content.config.js', 'getting-started'));
    const strict = `import { glob } from 'astro/loaders';
const notes = defineCollection({ loader: glob({ pattern: '*.md', base: 'src/notes' }), schema: z.object({ exec: execSchema }).strict() });
export const collections = { notes,`;
    const site = await installPacked(
      {
        [config]: text.replace('export const collections = {', strict),
        'astro.config.mjs': `import starlight from '@astrojs/starlight'; import llms from 'starlight-llms-txt'; import bashExec from 'astro-bash-exec';
export default { site: 'https://example.com', integrations: [starlight({ title: 'T', pagefind: false, plugins: [llms()] }), bashExec()] };`,
        'src/content/docs/a.mdx': `---\ntitle: A\nexec: { env: { A: one }, timeout: 2m }\n---\n\n${fence('$ echo $A\n$ (exit 2)\n$ false', 'exit=1,2', 'console')}`,
        'src/notes/a.md': '---\nexec: { files: [a], strict: true }\n---\n',
        'src/notes/b.md': 'No options.',
      },
      versions,
    );
    const { exitCode, all } = await tryRun(site, 'astro', 'build');
    expect(exitCode, all).toBe(0);
    expect(site.read('dist/llms-full.txt').split('# A\n')[1].trim()).toBe(
      '```bash\n$ echo $A\none\n$ (exit 2)\nexit 2\n$ false\nexit 1\n```\n\nexit 1 · expected',
    );
    for (const name of ['docs', 'notes'])
      expect(site.read(`.astro/collections/${name}.schema.json`)).toContain('"teardown"');
    site.write({ 'src/notes/a.md': '---\nexec: { timout: 1 }\n---\n' });
    expect(await tryRun(site, 'astro', 'sync')).toMatchObject({
      exitCode: 1,
      all: expect.stringContaining('timout'),
    });
  },
  SLOW,
);
