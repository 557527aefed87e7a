import { createHash } from 'node:crypto';
import { closeSync, fstatSync, openSync, readlinkSync, readSync } from 'node:fs';
import { dirname, relative, resolve, sep } from 'node:path';
import { digest, statOf } from '#page';
import { pace } from './bounds.js';
import { ageOf, type FileFacts, type Memory, stampOf } from './file-facts.js';
import type { State } from './state.js';

const MB = 1024 * 1024;
const chunk = Buffer.allocUnsafe(256 * 1024);

/** How much is read. A file past `file` bytes is known by its stamp, and so is one past `rest` in a set past `set`. */
export const EFFORT = {
  declared: { file: 2048 * MB, set: 8192 * MB, rest: MB },
  usual: { file: 256 * MB, set: 4096 * MB, rest: MB },
  slight: { file: 8 * MB, set: 32 * MB, rest: -1 },
  none: { file: -1, set: 0, rest: -1 },
};

/** The state of a set of files. */
export interface Summary extends State {
  files: string[];
  /** Their paths and contents, without their modes. Committed entries hold it for `inputs`, so it must not change. */
  content: string;
}

/** A file or a link. A link to something else than a file has no size, and its target for a stamp. */
type Member = { path: string; name: string; stamp: string; size?: number; mode: string; hash?: string };

/**
 * @param paths A folder counts, by its name alone, if its path ends in a slash.
 * @param base The files are named from here.
 */
export async function summarise(
  paths: string[],
  base: string,
  { facts, hashes }: Memory,
  effort: keyof typeof EFFORT = 'usual',
): Promise<Summary> {
  const limits = EFFORT[effort];
  // Frozen results have nothing else to go by, so declared files are read however long that takes.
  const pause = pace(`reading the files in ${base}`, effort === 'declared' ? Infinity : undefined);
  const members: Member[] = [];
  const prefix = base + sep;
  const started = Date.now();
  let [bytes, changedAt] = [0, 0];
  for (const path of paths) {
    if (members.length % 256 === 255) await pause();
    const own = path.startsWith(prefix) ? path.slice(prefix.length) : relative(base, path);
    const [name, stats] = [sep === '/' ? own : own.replaceAll(sep, '/'), statOf(path)];
    // A link such as `current -> v2` decides which files a tool reads.
    const link = stats?.isFile() ? undefined : path.endsWith('/') ? 'folder' : describeLink(path);
    if (link) members.push({ path, name, stamp: link, mode: '', hash: link });
    if (!stats?.isFile()) continue;
    const { ino, size, mtimeMs, ctimeMs, nlink, mode } = stats;
    // pnpm links one file into many projects, and each new link changes its ctime.
    const stamp = effort === 'none' && nlink > 1 ? `${ino}:${size}:${mtimeMs}` : stampOf(stats);
    members.push({ path, name, stamp, size, mode: mode & 0o111 ? '*' : '' });
    changedAt = Math.max(changedAt, mtimeMs, ctimeMs);
    if (size <= limits.file) bytes += size;
  }
  members.sort((a, b) => (a.name < b.name ? -1 : 1));
  const largest = bytes > limits.set ? limits.rest : limits.file;
  const isUnread = ({ size = -Infinity }: Member): boolean => size > largest;
  const hashAll = (some: Member[], describe: (member: Member) => string): string =>
    some.length > 0 ? hashText(some.map((member) => `${member.name}\0${describe(member)}\0`).join('')) : '';
  const stamp = hashAll(members, (member) => member.stamp);
  const local = effort === 'none' ? stamp : hashAll(members.filter(isUnread), (member) => member.stamp);
  // The whole set is remembered too, so that a hit need not load the hash of each file.
  let content = effort === 'none' ? '' : facts.recall(effort + stamp);
  for (const member of content === undefined ? members : []) {
    member.hash ??= isUnread(member) ? `size:${member.size}` : hashes.recall(member.stamp);
    member.hash ??= await hashFile(member.path, member.stamp, hashes, pause);
  }
  content ??= facts.learn(
    effort + stamp,
    started - changedAt,
    hashAll(members, ({ hash = '' }) => hash) || hashText(''),
  );
  const programs = members.filter(({ mode }) => mode).map(({ name }) => name);
  const partOf = (member: Member): string =>
    (isUnread(member) ? member.stamp : (member.hash ?? hashes.recall(member.stamp))) + member.mode;
  return {
    files: members.filter(({ size }) => size !== undefined).map(({ path }) => path),
    content,
    hash: digest([content, programs]),
    stamp,
    local,
    isPartial: local !== '',
    count: members.length,
    parts: () => members.map((member) => [member.name, partOf(member)]),
  };
}

function hashText(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 32);
}

async function hashFile(
  path: string,
  stamp: string,
  hashes: FileFacts,
  pause: () => Promise<void> | undefined,
): Promise<string> {
  const hash = createHash('sha256');
  let fd: number | undefined;
  try {
    fd = openSync(path, 'r');
    const stats = fstatSync(fd);
    const age = stampOf(stats) === stamp ? ageOf(stats) : 0;
    for (let length = readSync(fd, chunk); length > 0; length = readSync(fd, chunk)) {
      hash.update(chunk.subarray(0, length));
      await pause();
    }
    return hashes.learn(stamp, age, hash.digest('hex').slice(0, 32));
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
