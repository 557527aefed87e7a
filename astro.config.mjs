import { unified } from '@astrojs/markdown-remark';
import starlight from '@astrojs/starlight';
import { defineConfig } from 'astro/config';
import bashExec from 'astro-bash-exec';
import showMarkdown from './site/show-markdown.ts';

const section = (label, directory) => ({ label, items: [{ autogenerate: { directory } }] });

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
        section('Guides', 'guides'),
        section('Tutorials', 'tutorials'),
        section('Reference', 'reference'),
        'contributing',
      ],
    }),
    bashExec({ strict: true }),
  ],
});
