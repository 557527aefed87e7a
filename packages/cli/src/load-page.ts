import { readFileSync } from 'node:fs';
import {
  coversPage,
  emptyOutcome,
  findLinkOut,
  type Outcome,
  type Plan,
  projectPath,
  type Runner,
  warnOfMarkdoc,
} from '#core';
import { mayHaveCandidates, outlineFences } from '#markdown';
import { decode } from './encoding.js';
import { recallPage } from './recall-page.js';

/** A page to run, or the outcome of one that could not be read. */
export type Loaded = { plan: Plan; unreadable?: undefined } | { unreadable: Outcome };

/**
 * Nothing for a file that has no blocks and nothing to warn of.
 *
 * @param takesUnmarked Fences that nobody marked count too.
 */
export async function loadPage(
  path: string,
  runner: Runner,
  takesUnmarked = false,
): Promise<Loaded | undefined> {
  const unreadable = (rule: string, message: string, line = 1, text = ''): Loaded => ({
    unreadable: {
      ...emptyOutcome(projectPath(runner.project, path), text),
      failures: [{ line, column: 1, rule, message, output: '' }],
    },
  });
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    return unreadable(
      'unreadable',
      `Cannot read this file (${(error as NodeJS.ErrnoException).code}). Check its permissions.`,
    );
  }
  const { text, foreign } = decode(bytes);
  const { project } = runner;
  if (!mayHaveCandidates(text, takesUnmarked || coversPage(project.options.auto, projectPath(project, path))))
    return undefined;
  // Before anything that would quote the file in a log.
  const linkOut = findLinkOut(path, project);
  if (linkOut) return unreadable(linkOut.rule, linkOut.message);
  if (path.endsWith('.mdoc'))
    return { unreadable: warnOfMarkdoc(projectPath(project, path), outlineFences(text)) };
  if (foreign) {
    const message = `This file is in ${foreign.encoding}, so its blocks were not run. Save it as UTF-8.`;
    return unreadable('encoding', message, foreign.line);
  }
  try {
    const plan = runner.plan(await recallPage(path, text, project));
    return takesUnmarked || plan.blocks.length + plan.warnings.length > 0 ? { plan } : undefined;
  } catch (error) {
    const { message, line } = error as Error & { line?: number };
    return unreadable('syntax', `This is not valid MDX, so its blocks were not run: ${message}`, line, text);
  }
}

export async function loadPages(paths: string[], runner: Runner): Promise<Loaded[]> {
  const pages: Loaded[] = [];
  for (const path of paths) {
    const page = await loadPage(path, runner);
    if (page) pages.push(page);
  }
  return pages;
}
