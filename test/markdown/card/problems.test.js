import rehypeStringify from 'rehype-stringify';
import remarkParse from 'remark-parse';
import remarkRehype from 'remark-rehype';
import { unified } from 'unified';
import { expect, test } from 'vitest';
import { createHost, createRemarkTransformer } from '../../../packages/markdown/dist/index.js';
import { calloutsOf } from '../../helpers/astro.js';
import { createProject, fence, frontmatter } from '../../helpers/project.js';

/** As a dev server renders it, which shows failures in the page. */
async function preview(value) {
  const project = createProject();
  const host = { ...createHost({ root: project.root }, false), reports: true, isPreview: true };
  function plugin() {
    return createRemarkTransformer(this, () => host);
  }
  const processor = unified().use([remarkParse, plugin, remarkRehype, rehypeStringify]);
  return String(await processor.process({ value, path: project.path('src/a.md') }));
}

test('a failure gives its file and line, and code in a message is code', async () => {
  const html = await preview(fence('false\necho "<b>"', 'strict') + fence(':'));
  expect(html).toContain('<p class="bash-exec-place">src/a.md:2</p><p><code>false</code> failed');
  expect(html).not.toContain('<b>');
});

test('a mismatch is called one', async () => {
  expect(calloutsOf(await preview(fence('$ echo a\nb', 'match')))).toEqual(['exit 0 · output differs']);
});

test('a mistake in the frontmatter is the page’s, and shows no hidden block', async () => {
  const html = await preview(frontmatter({ timout: 1 }) + fence('echo secret', 'hide') + fence(':'));
  expect(html.match(/data-status="\w+"|src\/a.md:\d|secret/g)).toEqual([
    'data-status="failed"',
    'src/a.md:2',
    'data-status="skipped"',
  ]);
});

test('a comment that fails is shown', async () => {
  expect(calloutsOf(await preview('<!-- bash exec\nfalse\n-->'))).toEqual(['exit 1 · unexpected']);
});
