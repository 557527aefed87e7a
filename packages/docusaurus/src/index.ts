import { createRequire } from 'node:module';
import type { Processor } from 'unified';
import type { Options } from '#core';
import { createRemarkTransformer } from '#markdown';
import { createSiteHost, type LoadContext } from './host.js';
import { addToMdxLoaders, type Rule } from './mdx-loaders.js';
import { renderStyles } from './styles.js';

export type { BlockReport, Options, PageReport, WrittenPageOptions as PageOptions } from '#core';

interface Compiler {
  options: { module: { rules: Rule[] } };
}

export interface DocusaurusPlugin {
  name: string;
  injectHtmlTags(): { headTags: { tagName: string; innerHTML: string }[] };
  configureWebpack(): { plugins: { apply(compiler: Compiler): void }[] };
}

/**
 * Run the `bash exec` blocks of a Docusaurus site's docs, blog and pages, and fail the build when one breaks.
 *
 * @example plugins: [['astro-bash-exec/docusaurus', { strict: true }]]
 */
export default function bashExec(
  context: LoadContext,
  { id: _, ...options }: Options & { id?: string } = {},
): DocusaurusPlugin {
  const host = createSiteHost(context, options);
  function remarkBashExec(this: Processor): ReturnType<typeof createRemarkTransformer> {
    return createRemarkTransformer(this, () => host);
  }
  const loader = {
    loader: createRequire(import.meta.url).resolve('astro-bash-exec/webpack-loader'),
    options: { auto: Boolean(options.auto) },
  };
  return {
    name: 'astro-bash-exec',
    injectHtmlTags: () => ({
      headTags:
        options.styles === false
          ? []
          : [{ tagName: 'style', innerHTML: renderStyles(context.siteConfig?.themeConfig?.prism) }],
    }),
    // As a bundler plugin, because only then have all other plugins added their rules.
    configureWebpack: () => ({
      plugins: [
        { apply: (compiler) => addToMdxLoaders(compiler.options.module.rules, remarkBashExec, loader) },
      ],
    }),
  };
}

// The command line finds the site's options by this.
Object.assign(bashExec, { [Symbol.for('astro-bash-exec.docusaurus')]: true });
