import { closeSync, constants, fstatSync, openSync, readlinkSync, readSync } from 'node:fs';
import { isAbsolute, sep } from 'node:path';
import { isInside, type Project, projectPath, statOf } from '#page';
import { encode, PROJECT } from '../protocol.js';
import type { Found } from './walk.js';

const PART_BYTES = 1024 * 1024;
const MOST_GB = 4;
const BLOCK_BYTES = 4096;
const IS_WINDOWS = process.platform === 'win32';
// It may have become a link or a pipe since it was listed.
const READ_PLAIN_FILE = constants.O_RDONLY | (constants.O_NOFOLLOW ?? 0) | (constants.O_NONBLOCK ?? 0);

/** A tree of files and the place in the container that it goes to. */
export type Copy = { tree: Found[]; target: string };

/** The room that the copies take, in bytes. Throws if that is too much. */
export function measureCopies(copies: Copy[], project: Project): number {
  let total = 0;
  let largest = { source: '', size: -1 };
  for (const { source, kind } of copies.flatMap(({ tree }) => tree)) {
    const size = kind === 'file' ? (statOf(source)?.size ?? 0) : 0;
    if (size > largest.size) largest = { source, size };
    total += Math.ceil(size / BLOCK_BYTES) * BLOCK_BYTES;
  }
  if (total <= MOST_GB * 2 ** 30) return total;
  throw new Error(
    `This page's container would get more than ${MOST_GB} GB of files, of which the largest is ${projectPath(project, largest.source)}. Move large files out of the project, or give the page only what it needs with \`files\`.`,
  );
}

/** The requests that make the copies, in batches that are worth a write. */
export function* encodeCopies(copies: Copy[], project: Project): Generator<Buffer> {
  let batch: Buffer[] = [];
  let size = 0;
  for (const { tree, target } of copies) {
    for (const found of tree) {
      for (const part of encodeEntry(found, target + found.name, project)) {
        batch.push(typeof part === 'string' ? Buffer.from(part) : part);
        size += part.length;
        if (size < PART_BYTES / 16) continue;
        yield Buffer.concat(batch);
        [batch, size] = [[], 0];
      }
    }
  }
  yield Buffer.concat(batch);
}

function* encodeEntry({ kind, source }: Found, path: string, project: Project): Generator<string | Buffer> {
  if (kind === 'folder') return yield encode({ type: 'folder', path });
  if (kind === 'link') {
    const target = attempt(() => translateLink(readlinkSync(source), project));
    if (target !== undefined) yield encode({ type: 'link', path, target });
    return;
  }
  const file = attempt(() => openSync(source, READ_PLAIN_FILE));
  if (file === undefined) return;
  try {
    const stats = fstatSync(file);
    // Windows has no executable bit, and a script must still run.
    const mode = IS_WINDOWS ? 0o755 : (stats.mode & 0o777) | 0o600;
    for (let left = stats.size, size = -1; size !== 0; ) {
      const bytes = Buffer.allocUnsafe(Math.min(left, PART_BYTES));
      size = left > 0 ? readSync(file, bytes) : 0;
      yield encode({ type: 'file', path, size, mode, time: stats.mtimeMs / 1000 });
      yield bytes.subarray(0, size);
      left -= size;
      if (left === 0) break;
    }
  } finally {
    closeSync(file);
  }
}

function translateLink(target: string, project: Project): string {
  const isOwn =
    isAbsolute(target) && [project.root, project.givenRoot].some((root) => isInside(target, root));
  return isOwn ? `${PROJECT}/${projectPath(project, target)}` : target.replaceAll(sep, '/');
}

/** What has gone, or what the author could not read either, is left out. */
function attempt<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch (error) {
    if (/^E(?:NOENT|ACCES|PERM|LOOP|INVAL|BUSY)$/.test((error as NodeJS.ErrnoException).code ?? ''))
      return undefined;
    throw error;
  }
}
