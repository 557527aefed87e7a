import { setTimeout as sleep } from 'node:timers/promises';
import { listProcesses, type ProcessInfo } from './processes.js';
import { tagOf } from './tag.js';

const TERM_GRACE_MS = 1000;
const KILL_GRACE_MS = 1000;
const POLL_MS = 10;

/** How to recognise the processes that a page started. */
export interface Family {
  /** Each shell leads a session. */
  sessions: { id: number; leaderEnded: boolean }[];
  /** The page's private folder. A daemon leaves the session, but has its tag, or a HOME that points here. */
  folder: string;
  /** Process ids from before the page started. */
  older: Set<string>;
}

export function findMembers({ sessions, folder, older }: Family): ProcessInfo[] {
  const processes = listProcesses(
    older,
    sessions.map(({ id }) => id),
  ).filter(({ pid }) => pid !== process.pid);
  // A process with the id of a leader that has ended is a stranger who was given that id again.
  const ours = sessions.filter(
    ({ id, leaderEnded }) => !leaderEnded || !processes.some(({ pid }) => pid === id),
  );
  const tag = tagOf(folder);
  const isMember = (info: ProcessInfo): boolean =>
    ours.some(({ id }) => id === info.session) ||
    info.limits().includes(tag) ||
    info.environment().includes(`=${folder}/`);
  return withDescendants(processes.filter(isMember), processes);
}

export function withDescendants(ancestors: ProcessInfo[], processes: ProcessInfo[]): ProcessInfo[] {
  const members = new Set(ancestors);
  for (const member of members) {
    for (const info of processes) if (info.parent === member.pid) members.add(info);
  }
  return [...members];
}

/** TERM, then KILL for whatever ignores it or was started meanwhile. */
export async function stopFamily(family: Family): Promise<void> {
  let members = findMembers(family);
  // Once its parent is gone, a process that left the session can only be found through its own.
  const leaders = members
    .filter(({ pid, session }) => pid === session)
    .map(({ pid }) => ({ id: pid, leaderEnded: false }));
  const widened = { ...family, sessions: [...family.sessions, ...leaders] };
  signalAll(members, 'SIGTERM');
  signalAll(members, 'SIGCONT');
  const killAt = performance.now() + TERM_GRACE_MS;
  while (members.length > 0 && performance.now() < killAt + KILL_GRACE_MS) {
    if (performance.now() >= killAt) signalAll(members, 'SIGKILL');
    await sleep(POLL_MS);
    members = findMembers(widened);
  }
  signalAll(members, 'SIGKILL');
}

export function signalAll(processes: { pid: number }[], signal: NodeJS.Signals): void {
  for (const { pid } of processes) {
    try {
      process.kill(pid, signal);
    } catch {
      // It has ended, or became another user's through sudo.
    }
  }
}
