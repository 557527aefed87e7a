import remarkBashExec from 'astro-bash-exec/remark';
import rehypeStringify from 'rehype-stringify';
import remarkFrontmatter from 'remark-frontmatter';
import remarkParse from 'remark-parse';
import remarkRehype from 'remark-rehype';
import { unified } from 'unified';
import { VFile } from 'vfile';
import { CONTAINED, createProject } from './project.js';

export function createProcessor(options, rehypePlugins = [], before = []) {
  return unified()
    .use(remarkParse)
    .use(remarkFrontmatter)
    .use(before)
    .use(remarkBashExec, options)
    .use(remarkRehype)
    .use(rehypePlugins)
    .use(rehypeStringify);
}

/** Put Markdown through a plain unified pipeline. A failure is returned, not thrown. */
export async function render(
  markdown,
  { project = createProject(), path = 'page.md', processor, rehype, before, ...options } = {},
) {
  const file = new VFile({ path: project.path(path), value: markdown });
  const pipeline =
    processor ?? createProcessor({ root: project.root, ...CONTAINED, ...options }, rehype, before);
  const error = await pipeline.process(file).then(
    () => undefined,
    (thrown) => thrown,
  );
  if (!file.data.bashExec) throw error;
  const report = file.data.bashExec;
  return {
    ...report,
    report,
    file,
    error,
    html: error ? undefined : String(file),
    failures: report.blocks.filter(({ status }) => status === 'failed'),
    outputs: report.blocks.map((block) => block.output),
  };
}
