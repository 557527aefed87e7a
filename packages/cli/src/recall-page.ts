import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isDeepStrictEqual } from 'node:util';
import { digest, type Page, type Project, readJson, readText, writeNote } from '#core';
import { readPage } from '#markdown';

const CODE = readText(fileURLToPath(new URL('../../core/bundle/digest.txt', import.meta.url)));

type Parsed = Pick<Page, 'frontmatter' | 'fences'>;

/** `readPage`, but a file that has not changed is not parsed again. Loading the parsers takes longer than all else. */
export async function recallPage(path: string, text: string, project: Project): Promise<Page> {
  if (!CODE || project.cache !== true || !existsSync(project.stateFolder))
    return readPage(path, text, project);
  const file = join(project.stateFolder, 'fences', digest(path));
  const source = digest([CODE, path, project.pageFormat, text]);
  const note = readJson(file) as (Parsed & { source: string }) | null | undefined;
  if (note?.source === source) return { path, text, frontmatter: note.frontmatter, fences: note.fences };

  const page = await readPage(path, text, project);
  const { frontmatter, fences } = page;
  if (survivesJson(frontmatter)) writeNote(file, { source, frontmatter, fences });
  return page;
}

/** Not so an error, a date, or a YAML anchor that holds itself. */
function survivesJson(value: unknown): boolean {
  try {
    return value === undefined || isDeepStrictEqual(JSON.parse(JSON.stringify(value)), value);
  } catch {
    return false;
  }
}
