import { closeSync, constants, fstatSync, openSync, readlinkSync, readSync } from 'node:fs';
import { isAbsolute, sep } from 'node:path';
import { isInside, type Project, projectPath, statOf } from '#page';
import { type Entry, encode, PROJECT } from '../protocol.js';
import type { Found } from './walk.js';

// Small enough that the container writes one batch while we read the next.
const BATCH_BYTES = 256 * 1024;
const BATCH_ENTRIES = 500;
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

/** The requests that make the copies. Each holds many files, since a request costs more than a small file does. */
export function* encodeCopies(copies: Copy[], project: Project): Generator<Buffer> {
  const batch = new Batch();
  for (const { tree, target } of copies) {
    for (const { kind, source, name } of tree) {
      const path = target + name;
      if (kind === 'file') yield* addFile(batch, source, path);
      else if (kind === 'folder') batch.entries.push([kind, path]);
      else attempt(() => batch.entries.push([kind, path, translateLink(readlinkSync(source), project)]));
      if (batch.entries.length >= BATCH_ENTRIES) yield batch.take();
    }
  }
  yield batch.take();
}

class Batch {
  readonly bytes = Buffer.allocUnsafe(BATCH_BYTES);
  readonly entries: Entry[] = [];
  size = 0;

  /** Empty it into a request. */
  take(): Buffer {
    const { bytes, entries, size } = this;
    const line = encode({ type: 'entries', entries: entries.splice(0), size });
    this.size = 0;
    return Buffer.concat([Buffer.from(line), bytes.subarray(0, size)]);
  }
}

/** Gives a request each time that the file fills the batch. */
function* addFile(batch: Batch, source: string, path: string): Generator<Buffer> {
  const file = attempt(() => openSync(source, READ_PLAIN_FILE));
  if (file === undefined) return;
  try {
    const stats = fstatSync(file);
    // Windows has no executable bit, and a script must still run.
    const mode = IS_WINDOWS ? 0o755 : (stats.mode & 0o777) | 0o600;
    let left = stats.size;
    do {
      const wanted = Math.min(left, BATCH_BYTES - batch.size);
      const size = wanted && readSync(file, batch.bytes, batch.size, wanted, null);
      batch.entries.push(['file', path, size, mode, stats.mtimeMs]);
      batch.size += size;
      if (batch.size === BATCH_BYTES) yield batch.take();
      // It may have become shorter.
      left = size && left - size;
    } while (left > 0);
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
