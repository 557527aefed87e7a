import type { Page, Project } from '#core';

/** The parser is loaded only by a host that has no pipeline of its own, and for a series. */
export async function readPage(
  path: string,
  text: string,
  site?: Pick<Project, 'pageFormat'>,
): Promise<Page> {
  return (await import('./read-page.js')).readPage(path, text, site?.pageFormat);
}
