import { createHash } from 'node:crypto';
import { closeSync, openSync, readlinkSync, readSync, type Stats } from 'node:fs';
import { dirname, relative, resolve, sep } from 'node:path';
import { digest, isInside, statOf } from '#page';
import { pace } from './bounds.js';
import { type FileFacts, stampOf } from './file-facts.js';
import type { State } from './state.js';

const MB = 1024 * 1024;
const chunk = Buffer.allocUnsafe(256 * 1024);

/** How much is read. A file past `file` bytes is known by its stamp, and so is one past `rest` in a set past `set`. */
export const EFFORT = {
  // Frozen results have nothing else to go by, so this has no time limit.
  declared: { file: 2048 * MB, set: 8192 * MB, rest: MB, ms: Infinity },
  usual: { file: 256 * MB, set: 4096 * MB, rest: MB, ms: undefined },
  slight: { file: 8 * MB, set: 32 * MB, rest: -1, ms: undefined },
  none: { file: -1, set: 0, rest: -1, ms: undefined },
};

/** The state of a set of files. */
export interface Summary extends State {
  files: string[];
  /** Their paths and contents, without their modes. Committed entries hold it for `inputs`, so it must not change. */
  content: string;
}

/** @param base The files are named from here. */
export async function summarise(
  paths: string[],
  base: string,
  facts: FileFacts,
  effort: keyof typeof EFFORT = 'usual',
): Promise<Summary> {
  const limits = EFFORT[effort];
  const pause = pace(`reading the files in ${base}`, limits.ms);
  const found: { path: string; name: string; stats: Stats | undefined }[] = [];
  let bytes = 0;
  for (const path of paths) {
    if (found.length % 256 === 0) await pause();
    const name = isInside(path, base) ? path.slice(base.length + 1) : relative(base, path);
    const stats = statOf(path);
    found.push({ path, name: sep === '/' ? name : name.replaceAll(sep, '/'), stats });
    if (stats?.isFile() && stats.size <= limits.file) bytes += stats.size;
  }
  const largest = bytes > limits.set ? limits.rest : limits.file;
  const files: string[] = [];
  const parts: [string, string][] = [];
  let [content, modes, stamps, unread] = ['', '', '', ''];
  for (const { path, name, stats } of found.sort((a, b) => (a.name < b.name ? -1 : 1))) {
    if (!stats?.isFile()) {
      // A link such as `current -> v2` decides which files a tool reads.
      const link = describeLink(path);
      if (link !== undefined) parts.push([name, link]);
      if (link !== undefined) content += `${name}\0${link}\0`;
      continue;
    }
    const isRead = stats.size <= largest;
    // pnpm links one file into many projects, and each new link changes its ctime.
    const stamp =
      isRead || stats.nlink === 1 ? stampOf(stats) : `${stats.ino}:${stats.size}:${stats.mtimeMs}`;
    const hash = isRead
      ? (facts.recall(stamp) ?? facts.learn(stamp, stats, await hashFile(path, pause)))
      : `size:${stats.size}`;
    const mode = stats.mode & 0o111 ? '*' : '';
    files.push(path);
    parts.push([name, (isRead ? hash : stamp) + mode]);
    content += `${name}\0${hash}\0`;
    stamps += stamp;
    if (mode) modes += `${name}\0`;
    if (!isRead) unread += stamp;
  }
  content = hashText(content);
  const [hash, stamp, local] = [digest([content, modes]), hashText(stamps), unread && hashText(unread)];
  return { files, content, hash, stamp, local, isPartial: local !== '', parts: () => parts };
}

function hashText(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 32);
}

async function hashFile(path: string, pause: () => Promise<void> | undefined): Promise<string> {
  const hash = createHash('sha256');
  let fd: number | undefined;
  try {
    fd = openSync(path, 'r');
    for (let length = readSync(fd, chunk); length > 0; length = readSync(fd, chunk)) {
      hash.update(chunk.subarray(0, length));
      await pause();
    }
    return hash.digest('hex').slice(0, 32);
  } catch (error) {
    // A program such as sudo can be run but not read.
    if ((error as NodeJS.ErrnoException).code === 'EACCES') return `unreadable:${statOf(path)?.size}`;
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return 'missing';
    throw error;
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}

/** From the link's own folder, so that it survives a move of the checkout. Nothing if `path` is not a link. */
function describeLink(path: string): string | undefined {
  try {
    return `->${relative(dirname(path), resolve(dirname(path), readlinkSync(path)))}`;
  } catch {
    return undefined;
  }
}
