import { type Dirent, readdirSync, realpathSync } from 'node:fs';
import { join, sep } from 'node:path';
import { isInside, type Project, readNames, statOf } from '#page';

export interface Found {
  source: string;
  /** Empty for the top, or else from there, starting with a forward slash. */
  name: string;
  kind: 'folder' | 'file' | 'link';
}

/** All but what we and the build write. Links are not followed, and sockets, pipes and devices are left out. */
export function* walkProject(top: string, project: Project): Generator<Found> {
  const folders = [{ source: top, name: '' }];
  for (let folder = folders.pop(); folder; folder = folders.pop()) {
    yield { ...folder, kind: 'folder' };
    for (const entry of readEntries(folder.source)) {
      const [source, name] = [folder.source + sep + entry.name, `${folder.name}/${entry.name}`];
      if (entry.isFile()) yield { source, name, kind: 'file' };
      else if (entry.isSymbolicLink()) yield { source, name, kind: 'link' };
      else if (entry.isDirectory() && !project.generatedFolders.includes(source))
        folders.push({ source, name });
    }
  }
}

/**
 * What `files` copies for one entry. As outside a container, a link stands for what it points to.
 *
 * @param limit Throws `Escape` for whatever really lies outside this folder.
 */
export function* walkCopied(
  path: string,
  project: Project,
  limit: string | undefined,
  name = '',
  ancestors: string[] = [],
): Generator<Found> {
  const stats = statOf(path);
  if (!stats) return;
  const source = realpathSync.native(path);
  if (limit !== undefined && !isInside(source, limit)) throw new Escape(path);
  if (stats.isFile()) yield { source, name, kind: 'file' };
  if (!stats.isDirectory() || ancestors.includes(source)) return;
  if (ancestors.length > 0 && project.generatedFolders.includes(source)) return;
  yield { source, name, kind: 'folder' };
  for (const child of readNames(source))
    yield* walkCopied(join(source, child), project, limit, `${name}/${child}`, [...ancestors, source]);
}

/** Its message is the path that leads outside. */
export class Escape extends Error {}

function readEntries(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}
