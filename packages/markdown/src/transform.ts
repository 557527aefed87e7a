import { relative, sep } from 'node:path';
import type { Code } from 'mdast';
import type { Outcome, PageReport } from '#core';
import { markAsSeen } from './bundlers/seen.js';
import { isCandidate, mayBeAuto } from './candidates.js';
import type { CardNode } from './card/nodes.js';
import { isComment } from './comments.js';
import type { Document } from './document.js';
import { parsedFrontmatter } from './frontmatter.js';
import type { Highlighter, Host } from './host.js';
import { log } from './log.js';

export interface Transformed {
  report: PageReport;
  /** What takes the place of each fence that is ours. An empty list removes it. */
  replacements: Map<Code, CardNode[]>;
  warnings: Outcome['warnings'];
  /** Set if the plugin has to fail the file. */
  error?: Outcome['warnings'][number];
}

const loadHeavyModules = () => Promise.all([import('#core'), import('./page.js'), import('./card/cards.js')]);
let heavyModules: ReturnType<typeof loadHeavyModules> | undefined;

/**
 * The whole job for one file, short of changing its tree: find blocks, check them, build cards.
 *
 * @param fences All that it has, in order.
 */
export async function transform(
  document: Document,
  fences: Code[],
  host: Host,
  detected: Highlighter,
): Promise<Transformed> {
  const isAuto =
    fences.some((fence) => isCandidate(fence, true)) && mayBeAuto(document, Boolean(host.options.auto));
  if (!fences.some((fence) => isCandidate(fence, isAuto))) return passOver(document.path, host);

  heavyModules ??= loadHeavyModules();
  const [{ formatFailure, formatWarning, toReport }, { toPage }, { renderCards }] = await heavyModules;
  const page = await toPage(document, fences);
  if (document.path) markAsSeen(document.path);
  const outcome = await host.check(page);
  // Only a script of the user's own reads a file's messages. A site's generator shows by parsing frontmatter.
  const isInGenerator =
    document.isCompiled ||
    page.text !== document.source ||
    (document.data.astro ?? document.data.frontmatter);
  if (!host.reports && isInGenerator)
    for (const warning of outcome.warnings) log(formatWarning(outcome, warning));
  if (page.path) stamp(document, host.stampOf?.(page.path));
  const { lang } = parsedFrontmatter(document.data) ?? {};
  const cards = renderCards(outcome, page.fences, fences, {
    highlighter: { ...detected, ...host.highlighter },
    labels: host.options.labels,
    language: typeof lang === 'string' ? lang : page.path && host.languageOf?.(page.path),
    markOf: (blockIndex) => host.markCard?.(outcome, blockIndex),
    showsWarnings: host.isPreview === true,
  });
  const replacements = new Map<Code, CardNode[]>(fences.filter(isComment).map((fence) => [fence, []]));
  for (const [index, nodes] of cards) replacements.set(fences[index] as Code, nodes);
  const failed = outcome.cause ?? outcome;
  const [first] = host.reports ? [] : failed.failures;
  const error = first && {
    ...(outcome.warnings.find(({ rule }) => rule === 'waiting') ?? first),
    message: failed.failures.map((item) => formatFailure(failed, item)).join('\n\n'),
  };
  return { report: toReport(outcome), replacements, warnings: outcome.warnings, error };
}

/** Astro keeps this frontmatter beside the HTML. A copy, because the entry's own data may be the same object. */
function stamp({ data: { astro } }: Document, value: object | undefined): void {
  if (value && astro?.frontmatter) astro.frontmatter = { ...astro.frontmatter, bashExecStamp: value };
}

export async function passOver(path: string | undefined, host: Host): Promise<Transformed> {
  await host.pass(path);
  const name = path === undefined ? '' : relative(host.root, path).replaceAll(sep, '/');
  return {
    report: { path: name, cached: false, blocks: [], warnings: [] },
    replacements: new Map(),
    warnings: [],
  };
}
