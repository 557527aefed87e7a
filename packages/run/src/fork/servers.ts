import { readdirSync, readlinkSync } from 'node:fs';
import { readText } from '#page';
import { system } from '#shell';
import { REACHABLE_ON_LOOPBACK } from '../blocks/port.js';

// The peer, the state, and the inode.
const INTERNET_ROW = /^ *\d+: \S+ (\w+):\w+ (\w\w) (?:\S+ +){5}(\d+)/gm;
const LISTENING_UNIX_ROW = /^\S+ \S+ \S+ 00010000 \S+ \S+ +(\d+)/gm;
const ESTABLISHED = '01';
// As lsof names a socket: with no peer, or with one on loopback.
const SERVING_IN_LSOF = /^t(?:IPv[46]\nn(?:(?!.*->).*|.*->(?:127\.|\[::1\]).*)|unix\nn[/@].*)$/m;

/**
 * The jobs that a command may be waiting for when it talks to a server: those that listen, and those that are
 * connected on loopback, as the worker of a queue is. One that cannot be looked into counts too.
 */
export async function findServers(jobs: number[][]): Promise<number[][]> {
  const serves = system.hasProc ? servesByProc : await askLsof(jobs.flat());
  return jobs.filter((pids) => pids.some(serves));
}

function servesByProc(pid: number): boolean {
  let descriptors: string[];
  try {
    descriptors = readdirSync(`/proc/${pid}/fd`);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EACCES';
  }
  const inodes = descriptors.flatMap(
    (fd) => /^socket:\[(\d+)/.exec(readLink(`/proc/${pid}/fd/${fd}`))?.[1] ?? [],
  );
  if (inodes.length === 0) return false;
  // Its own tables, since it may have a network of its own.
  const table = (name: string): string => readText(`/proc/${pid}/net/${name}`) ?? '';
  const internet = [...['tcp', 'tcp6', 'udp', 'udp6'].map(table).join('').matchAll(INTERNET_ROW)]
    .filter(([, peer = '', state]) => (state === ESTABLISHED ? REACHABLE_ON_LOOPBACK : /^0+$/).test(peer))
    .map(([, , , inode]) => inode);
  const unix = [...table('unix').matchAll(LISTENING_UNIX_ROW)].map(([, inode]) => inode);
  return inodes.some((inode) => internet.includes(inode) || unix.includes(inode));
}

function readLink(path: string): string {
  try {
    return readlinkSync(path);
  } catch {
    return '';
  }
}

async function askLsof(pids: number[]): Promise<(pid: number) => boolean> {
  if (pids.length === 0) return () => false;
  const { execa } = await import('execa');
  const { stdout = '' } = await execa('lsof', ['-nP', '-F', 'tn', '-p', pids.join()], {
    env: { PATH: `${process.env.PATH}:/usr/sbin` },
    stdin: 'ignore',
    reject: false,
    timeout: 5000,
  });
  const listings = stdout.split(/^p/m).slice(1);
  if (listings.length === 0) return () => true;
  return (pid) => listings.some((text) => Number.parseInt(text, 10) === pid && SERVING_IN_LSOF.test(text));
}
