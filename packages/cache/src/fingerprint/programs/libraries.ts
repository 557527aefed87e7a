import { closeSync, openSync, readSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { statOf } from '#page';
import type { DiskView } from '../disk-view.js';

const HEAD_BYTES = 64 * 1024;
const [PT_LOAD, PT_DYNAMIC] = [1, 2];
const [DT_NEEDED, DT_STRTAB, DT_RPATH, DT_RUNPATH] = [1, 5, 15, 29];
const LC_RPATH = 0x8000001c;
// A plain, a weak and a re-exported library.
const LC_DYLIBS = [0xc, 0x80000018, 0x8000001f];
const ORIGIN = /^(?:\$ORIGIN|\$\{ORIGIN\}|@loader_path|@executable_path)/;

type Read = (position: number, length: number) => Buffer;

interface Links {
  needs: string[];
  folders: string[];
}

/** What a library inherits from the files that loaded it. */
export interface Loader {
  program: string;
  folders: string[];
}

/** The shared libraries that a Linux or macOS binary asks for, wherever the loader may find them. */
export function findLibraries(
  path: string,
  { program, folders: inherited }: Loader = { program: path, folders: [] },
  { LD_LIBRARY_PATH = '', DYLD_LIBRARY_PATH = '' }: Record<string, string>,
  view: DiskView,
): [library: string, loader: Loader][] {
  const stats = statOf(path);
  if (!stats?.isFile()) return [];
  const links: Links = JSON.parse(view.facts.remember('links', stats, () => JSON.stringify(readLinks(path))));
  const fill = (name: string): string =>
    name.replace(ORIGIN, (origin) => dirname(origin === '@executable_path' ? program : path));
  const loader = { program, folders: [...links.folders.map(fill), ...inherited] };
  const given = `${LD_LIBRARY_PATH}:${DYLD_LIBRARY_PATH}`.split(':').filter(Boolean);
  const folders = [...given, ...loader.folders, ...loaderFolders(view)];
  // Which of them wins depends on the kind of path and on the system, so all count.
  return links.needs
    .flatMap((need) => folders.map((folder) => resolve(folder, fill(need).replace('@rpath/', ''))))
    .flatMap((file): [string, Loader][] => (statOf(file)?.isFile() ? [[file, loader]] : []));
}

/** Those that the machine's owner added. The rest belong to the system's packages. */
function loaderFolders(view: DiskView): string[] {
  return view.once('loader', () => {
    const added = [...view.list('/etc/ld.so.conf.d')]
      .sort()
      .flatMap((name) => view.script(`/etc/ld.so.conf.d/${name}`).match(/^\/(?!lib|usr\/lib).*/gm) ?? []);
    return [...new Set(['/usr/local/lib', '/usr/local/lib64', ...added, '/usr/lib'])];
  });
}

function readLinks(path: string): Links {
  const links: Links = { needs: [], folders: [] };
  let fd: number | undefined;
  try {
    fd = openSync(path, 'r');
    const read: Read = (position, length) => {
      const bytes = Buffer.alloc(Math.min(length, HEAD_BYTES));
      readSync(fd as number, bytes, 0, bytes.length, position);
      return bytes;
    };
    const head = read(0, 64);
    const magic = head.toString('hex', 0, 4);
    if (magic === '7f454c46' && head[5] === 1) readElf(read, links);
    if (magic === 'cffaedfe') readMachO(read(0, HEAD_BYTES), links);
    // A universal binary: its first slice stands for all.
    if (magic === 'cafebabe') readMachO(read(head.readUInt32BE(16), HEAD_BYTES), links);
  } catch {
    // It cannot be read, or only starts like a binary. Its own hash still counts.
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
  return links;
}

function readElf(read: Read, { needs, folders }: Links): void {
  const head = read(0, 64);
  const size = head[4] === 2 ? 8 : 4;
  const word = (bytes: Buffer, index: number): number => bytes.readUIntLE(index * size, Math.min(size, 6));
  const [table, length, count] = [
    word(head.subarray(24), 1),
    head.readUInt16LE(30 + 3 * size),
    head.readUInt16LE(32 + 3 * size),
  ];
  const segments = Array.from({ length: Math.min(count, 64) }, (_, index) => {
    const entry = read(table + index * length, length);
    return {
      type: entry.readUInt32LE(0),
      offset: word(entry, 1),
      address: word(entry, 2),
      size: word(entry, 4),
    };
  });
  const dynamic = segments.find(({ type }) => type === PT_DYNAMIC);
  if (!dynamic) return;
  const bytes = read(dynamic.offset, dynamic.size);
  const tags = Array.from(
    { length: bytes.length / size / 2 },
    (_, index) => [word(bytes, 2 * index), word(bytes, 2 * index + 1)] as const,
  );
  const strings = tags.find(([tag]) => tag === DT_STRTAB)?.[1] ?? 0;
  const home = segments.findLast(({ type, address }) => type === PT_LOAD && address <= strings);
  const textAt = (index: number): string =>
    cString(read(strings - (home?.address ?? 0) + (home?.offset ?? 0) + index, 4096));
  for (const [tag, value] of tags) {
    if (tag === DT_NEEDED) needs.push(textAt(value));
    if (tag === DT_RPATH || tag === DT_RUNPATH) folders.push(...textAt(value).split(':'));
  }
}

function readMachO(bytes: Buffer, { needs, folders }: Links): void {
  if (bytes.toString('hex', 0, 4) !== 'cffaedfe') return;
  for (
    let left = Math.min(bytes.readUInt32LE(16), 4096), at = 32;
    left > 0;
    left--, at += bytes.readUInt32LE(at + 4)
  ) {
    const command = bytes.readUInt32LE(at);
    const list = command === LC_RPATH ? folders : LC_DYLIBS.includes(command) ? needs : undefined;
    list?.push(cString(bytes.subarray(at + bytes.readUInt32LE(at + 8))));
  }
}

function cString(bytes: Buffer): string {
  return bytes.toString('utf8', 0, bytes.indexOf(0));
}
