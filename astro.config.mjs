import { unified } from '@astrojs/markdown-remark';
import starlight from '@astrojs/starlight';
import { defineConfig } from 'astro/config';
import bashExec from 'astro-bash-exec';
import showMarkdown from './site/show-markdown.ts';

const section = (label, directory) => ({ label, items: [{ autogenerate: { directory } }] });
const guides = (label, names) => ({ label, items: names.map((name) => `guides/${name}`) });

export default defineConfig({
  srcDir: 'site',
  publicDir: 'site/public',
  markdown: { processor: unified({ remarkPlugins: [showMarkdown] }) },
  integrations: [
    starlight({
      title: 'astro-bash-exec',
      customCss: ['./site/manual.css'],
      sidebar: [
        'getting-started',
        guides('Tasks', ['existing-docs', 'own-tool', 'write-a-tutorial', 'container', 'ci']),
        guides('Blocks', [
          'shell',
          'exit-codes',
          'environment',
          'transcripts',
          'written-output',
          'output',
          'input',
          'files',
          'servers',
        ]),
        guides('Builds', ['cache', 'dev-server', 'other-hosts']),
        section('Example tutorials', 'tutorials'),
        section('Reference', 'reference'),
        'contributing',
      ],
    }),
    bashExec({ strict: true }),
  ],
});
