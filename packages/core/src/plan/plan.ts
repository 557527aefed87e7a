import { findMisspelledExec, type Meta, parseMeta } from '../options/meta.js';
import { pageSchema } from '../options/schema.js';
import { validate } from '../options/validate.js';
import { type Project, projectPath } from '../project.js';
import { planBlock, SHELL_LANGUAGES } from './block.js';
import { mergeSettings } from './settings.js';
import type { Fence, Page, Plan } from './types.js';

const MAX_BLOCKS = 10_000;
const MAX_SOURCE_BYTES = 1024 * 1024;
const NOT_UTF8 =
  'This block holds U+FFFD, which stands for bytes that are not UTF-8. If the file is in another encoding, such as Windows-1252, save it as UTF-8.';

/** Decide which fences run, and with which options. Touches nothing outside its arguments. */
export function planPage(page: Page, project: Project): Plan {
  const frontmatter = validate(pageSchema, page.frontmatter ?? {});
  const settings = mergeSettings(project.options, frontmatter.value ?? {});
  const name = page.path === undefined ? '' : projectPath(project, page.path);
  const plan: Plan = { page, name, settings, alwaysRuns: false, blocks: [], warnings: [], errors: [] };

  // Fences repeat their meta, and reading it is the slow part.
  const metas = new Map(
    [...new Set(page.fences.map(({ meta }) => meta))].map((text) => [text, parseMeta(text)]),
  );
  const hasExec = [...metas.values()].some((meta) => meta.exec);

  for (const [fenceIndex, fence] of page.fences.entries()) {
    const meta = metas.get(fence.meta) as Meta;
    const place = { line: fence.line, column: fence.column };
    if (!isRunnable(fence, meta)) {
      const message = explainIgnored(fence, meta, hasExec);
      if (message) plan.warnings.push({ ...place, message, rule: 'not-run' });
      continue;
    }
    const blockIndex = plan.blocks.length;
    const errors = [...meta.errors, ...checkLimits(fence, blockIndex)];
    plan.errors.push(...errors.map((message) => ({ ...place, message, rule: 'invalid-block', blockIndex })));
    plan.warnings.push(...meta.warnings.map((message) => ({ ...place, message, rule: 'unknown-option' })));
    if (fence.source.includes('\ufffd'))
      plan.warnings.push({ ...place, message: NOT_UTF8, rule: 'encoding' });
    plan.blocks.push(planBlock(fence, fenceIndex, meta, settings));
    settings.inputs.push(...(meta.options.inputs ?? []));
  }

  if (frontmatter.errors && plan.blocks.length > 0) {
    const line =
      1 +
      Math.max(
        0,
        page.text.split('\n').findIndex((text) => /^(?:["']?|\[)exec\b/.test(text)),
      );
    const message = `In the frontmatter under \`exec\`: ${frontmatter.errors.join(' ')}`;
    plan.errors.unshift({ line, column: 1, message, rule: 'invalid-frontmatter', blockIndex: 0 });
  }
  const blockCaches = plan.blocks.map((block) => block.settings.cache);
  plan.alwaysRuns = blockCaches.includes(false) || settings.cache === false;
  if (blockCaches.includes(true)) settings.cache ??= true;
  return plan;
}

/** Whether the fence would run, for hosts that only need to know that. */
export function isExecFence(fence: Pick<Fence, 'lang' | 'meta'>): boolean {
  return isRunnable(fence, parseMeta(fence.meta));
}

function isRunnable(fence: Pick<Fence, 'lang' | 'meta'>, meta: Meta): boolean {
  if (!meta.exec) return false;
  // With an error the options are unknown, and a broken `save` must not pass for no `save`.
  const saves = meta.errors.length > 0 ? /(?:^|\s)save\b/.test(fence.meta) : meta.options.save !== undefined;
  return saves || SHELL_LANGUAGES.includes(fence.lang.toLowerCase());
}

function explainIgnored({ lang, meta: text }: Fence, meta: Meta, pageHasExec: boolean): string | undefined {
  if (meta.exec === false) return undefined;
  if (lang === 'exec') return 'This fence has no language, so it was not run. Write `bash exec`.';
  if (meta.exec) {
    return (
      `\`exec\` does not run \`${lang}\`, so this block was left alone. ` +
      `Use ${SHELL_LANGUAGES.join(', ')}, or add \`save=path\` to write it to a file.`
    );
  }
  if (meta.options.save !== undefined && pageHasExec)
    return 'This block was not saved. Add `exec` beside `save`.';
  const slip = SHELL_LANGUAGES.includes(lang.toLowerCase()) ? findMisspelledExec(text) : undefined;
  return slip && `This block was not run: \`${slip}\` is not an option. Did you mean \`exec\`?`;
}

function checkLimits(fence: Fence, blockIndex: number): string[] {
  if (blockIndex === MAX_BLOCKS) return ['A page can have at most 10,000 blocks. Split the page.'];
  if (Buffer.byteLength(fence.source) > MAX_SOURCE_BYTES) {
    return [
      'A block can have at most 1 MiB of source. Move the bulk into a file, and bring that in with `files`.',
    ];
  }
  return fence.source.includes('\0')
    ? ['This block holds a NUL character, which bash cannot read. Remove it.']
    : [];
}
