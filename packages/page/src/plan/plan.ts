import { digest } from '../files.js';
import { type Meta, parseMeta } from '../options/meta.js';
import { pageSchema } from '../options/schema.js';
import { validate } from '../options/validate.js';
import { type Project, projectPath } from '../project.js';
import { SlowPattern } from '../text/pattern-deadline.js';
import { planBlock } from './block.js';
import { checkContainer } from './container.js';
import { coversPage, explainIgnored, isRunnable } from './fences.js';
import { findBesidePage, importFile, MAX_SOURCE_BYTES } from './imports.js';
import { attachOutput, relateBlocks } from './relations.js';
import { mergeSettings } from './settings.js';
import type { Block, Fence, Note, Page, Plan } from './types.js';

import { findUnrun } from './unrun.js';

const MAX_BLOCKS = 10_000;
const NOT_UTF8 =
  'This block holds U+FFFD, which stands for bytes that are not UTF-8. If the file is in another encoding, such as Windows-1252, save it as UTF-8.';

/** Decide which fences run, and with which options. Reads only the files that the page names. */
export function planPage(page: Page, project: Project): Plan {
  const frontmatter = validate(pageSchema, page.frontmatter ?? {});
  const settings = mergeSettings(project.options, frontmatter.value ?? {});
  findBesidePage(settings, page, project);
  const name = page.path === undefined ? '' : projectPath(project, page.path);
  const plan: Plan = { page, name, settings, alwaysRuns: false, blocks: [], warnings: [], errors: [] };
  // A mistake elsewhere in the frontmatter must not hide the blocks at which it is reported.
  const ownAuto = (page.frontmatter as { auto?: unknown } | null | undefined)?.auto;
  const isAuto = ownAuto === undefined ? coversPage(project.options.auto, name) : ownAuto !== false;

  // Fences repeat their meta, and reading it is the slow part.
  const metas = new Map(
    [...new Set(page.fences.map(({ meta }) => meta))].map((text) => [text, parseMeta(text)]),
  );
  const hasExec = isAuto || [...metas.values()].some((meta) => meta.exec);

  for (const [fenceIndex, fence] of page.fences.entries()) {
    const meta = metas.get(fence.meta) as Meta;
    if (attachOutput(plan, fenceIndex, meta)) continue;
    if (isRunnable(fence, meta, isAuto)) {
      addBlock(plan, fenceIndex, meta, project);
      continue;
    }
    const message = explainIgnored(fence, meta, { hasExec, isAuto });
    if (message) plan.warnings.push({ line: fence.line, column: fence.column, message, rule: 'not-run' });
  }
  if (plan.errors.length === 0) relateBlocks(plan);

  if (plan.blocks.length > 0) plan.warnings.push(...findPathsReadAsRegexes(plan));
  const mistakes = frontmatter.errors ?? checkContainer(project.options, frontmatter.value);
  if (mistakes.length > 0 && plan.blocks.length > 0) {
    const message = `In the frontmatter under \`exec\`: ${mistakes.join(' ')}`;
    plan.errors.unshift({
      line: lineOfOption(page),
      column: 1,
      message,
      rule: 'invalid-frontmatter',
      blockIndex: 0,
    });
  }
  const blockCaches = plan.blocks.map((block) => block.settings.cache);
  plan.alwaysRuns = blockCaches.includes(false) || settings.cache === false;
  if (blockCaches.includes(true)) settings.cache ??= true;
  return plan;
}

/** The line of an option in the frontmatter, or else that of `exec`, or else 1. */
export function lineOfOption({ text }: Page, name = 'exec'): number {
  const lines = text.split('\n');
  const exec = lines.findIndex((line) => /^(?:["']?|\[)exec\b/.test(line));
  const key = new RegExp(`\\b${name}["']? *[:=]`);
  const own =
    exec === -1 || name === 'exec' ? -1 : lines.findIndex((line, index) => index >= exec && key.test(line));
  return 1 + Math.max(0, exec, own);
}

function addBlock(plan: Plan, fenceIndex: number, meta: Meta, project: Project): void {
  const written = plan.page.fences[fenceIndex] as Fence;
  // Text in the fence may have come from that file already, through another plugin.
  const { file } = written.source.trim() === '' ? meta.options : {};
  const imported = file === undefined ? undefined : importFile(file, plan.page, project);
  if (imported) plan.imports = digest([plan.imports, imported]);
  const found = imported?.error === undefined ? imported : undefined;
  const fence = found ? { ...written, source: found.text } : written;
  const place = { line: fence.line, column: fence.column };
  const blockIndex = plan.blocks.length;
  const errors = [...meta.errors, ...(imported?.error ? [imported.error] : checkLimits(fence, blockIndex))];
  let block: Block;
  try {
    block = planBlock(fence, fenceIndex, meta, plan.settings);
  } catch (error) {
    if (!(error instanceof SlowPattern)) throw error;
    errors.push(error.message);
    plan.settings.prompt = undefined;
    block = planBlock(fence, fenceIndex, { ...meta, options: {} }, plan.settings);
  }
  if (found) {
    block.file = found.path;
    block.highlighterMeta = block.highlighterMeta.filter((word) => !word.startsWith('file='));
  }
  plan.errors.push(...errors.map((message) => ({ ...place, message, rule: 'invalid-block', blockIndex })));
  plan.warnings.push(...meta.warnings.map((message) => ({ ...place, message, rule: 'unknown-option' })));
  if (block.script.includes('\ufffd')) plan.warnings.push({ ...place, message: NOT_UTF8, rule: 'encoding' });
  const unrun = errors.length === 0 ? findUnrun(block, fence, plan.blocks) : undefined;
  if (unrun) {
    const { isError, ...note } = unrun;
    if (isError) plan.errors.push({ ...note, blockIndex });
    else plan.warnings.push(note);
  }
  plan.blocks.push(block);
  plan.settings.inputs.push(...(meta.options.inputs ?? []));
}

/** `/home/user/` has the form of a regex, and so loses its outer slashes. */
function findPathsReadAsRegexes({ settings, page }: Plan): Note[] {
  return settings.replace.flatMap(({ pattern }) => {
    const path =
      pattern instanceof RegExp ? `/${pattern.source.replaceAll('\\/', '/')}/${pattern.flags}` : '';
    if (!/^(?:\/[\w.~-]+){2,}\/[a-z]*$/.test(path)) return [];
    const message = `In \`replace\`, ${path} is read as a regex, so its outer slashes are not replaced. For the path, write '/${path.replaceAll('/', '\\/')}/'.`;
    return { line: lineOfOption(page, 'replace'), column: 1, message, rule: 'replace' };
  });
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
