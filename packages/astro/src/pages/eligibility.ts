import {
  coversPage,
  emptyOutcome,
  isExecFence,
  type Note,
  type Outcome,
  type Page,
  type Project,
  projectPath,
} from '#core';
import { findFrontmatter, outlineFences } from '#markdown';

/** Only the site's own files run. For any other Markdown, an outcome that leaves its blocks alone and says why. */
export function refuseForeign(page: Page, project: Project): Outcome | undefined {
  const name = page.path === undefined ? '' : projectPath(project, page.path);
  const isFile = page.path !== undefined;
  if (isFile && !name.split('/').includes('node_modules')) return undefined;
  const message = isFile
    ? 'This block was not run, because its file is under node_modules. Copy the page into your project to run it.'
    : 'This block was not run, because its Markdown has no local file behind it, as from a CMS or a remote loader. Save it as a file in your project to run it.';
  const warnings = page.fences
    .filter((fence) => isExecFence(fence))
    .map(({ line, column }) => ({ line, column, message, rule: 'not-local' }));
  return { ...emptyOutcome(name, page.text), warnings };
}

/** For a page that was compiled without our plugin: a failure at its first block, if it has one. */
export function failSkipped(path: string, text: string, project: Project): Outcome | undefined {
  const name = projectPath(project, path);
  const own = /^exec\b[\s\S]*?\bauto["']? *[:=] *(true|false)/m.exec(findFrontmatter(text)?.body ?? '')?.[1];
  const isAuto = own ? own === 'true' : coversPage(project.options.auto, name);
  const fence = outlineFences(text).find((each) => isExecFence(each, isAuto));
  if (!fence || name.split('/').includes('node_modules')) return undefined;
  const note: Note = {
    line: fence.line,
    column: fence.column,
    rule: 'skipped-by-processor',
    message:
      'The `exec` blocks on this page were not run, because it is compiled without astro-bash-exec. ' +
      '`extendMarkdownConfig: false`, `remarkPlugins` and `processor` in `mdx({ … })` each do that. Remove the option, ' +
      'or add the plugin from astro-bash-exec/remark or astro-bash-exec/satteri there.',
  };
  return { ...emptyOutcome(name, text), failures: [{ ...note, output: '' }] };
}
