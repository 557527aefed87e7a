import { readdirSync, readFileSync } from 'node:fs';
import { childProcess } from '../child-process.js';
import { system } from '../system.js';

export interface ProcessInfo {
  pid: number;
  parent: number;
  group: number;
  /** The session on Linux, the process group elsewhere. */
  session: number;
  /** Running or about to, as opposed to waiting for something. */
  busy: boolean;
  /** By STOP, or by a signal like it. */
  stopped: boolean;
  environment(): string;
  /** Empty except on Linux. */
  limits(): string;
}

const SNAPSHOT_LIFE_MS = 1000;
const THREAD_COUNT_FIELD = 17;
const { hasProc } = system;

let snapshot = { ids: new Set<string>(), takenAt: -Infinity };

/** Ids that were in use a moment ago, where that is cheap to learn. Passing them to `listProcesses` makes it quick. */
export function listProcessIds(): Set<string> {
  if (hasProc && performance.now() - snapshot.takenAt > SNAPSHOT_LIFE_MS) {
    snapshot = { ids: new Set(readdirSync('/proc')), takenAt: performance.now() };
  }
  return snapshot.ids;
}

/**
 * The live processes, zombies aside.
 *
 * @param groups Where no list can be had, these process groups are reported in its place.
 */
export function listProcesses(skip: Set<string>, groups: number[] = []): ProcessInfo[] {
  if (!hasProc) {
    try {
      return listWithPs();
    } catch {
      // Some sandboxes do not let `ps` start.
      return groups.flatMap(describeGroup);
    }
  }
  return readdirSync('/proc').flatMap((id) => {
    if (skip.has(id) || !/^\d+$/.test(id)) return [];
    const fields = readStat(id);
    const [state, parent, group, session] = fields;
    if (!state || state === 'Z' || state === 'X') return [];
    return {
      pid: Number(id),
      parent: Number(parent),
      group: Number(group),
      session: Number(session),
      // The first thread of a program such as Node may sleep while another works.
      get busy() {
        const threads = fields[THREAD_COUNT_FIELD] === '1' ? [] : listThreads(id);
        return isBusy(fields) || threads.some((thread) => isBusy(readStat(`${id}/task/${thread}`)));
      },
      stopped: state === 'T' || state === 't',
      environment: () => readProcFile(id, 'environ'),
      limits: () => readProcFile(id, 'limits'),
    };
  });
}

export function listWithPs(): ProcessInfo[] {
  const columns = ['pid', 'ppid', 'pgid', 'stat', 'command'].flatMap((name) => ['-o', `${name}=`]);
  const table = childProcess().execFileSync('/bin/ps', ['axeww', ...columns], {
    encoding: 'utf8',
    maxBuffer: Infinity,
  });
  return [...table.matchAll(/^ *(\d+) +(\d+) +(\d+) +([^Z\s]\S*) (.*)/gm)].map(
    ([, pid, parent, group, state = '', command = '']) => ({
      pid: Number(pid),
      parent: Number(parent),
      group: Number(group),
      session: Number(group),
      busy: /^[RDU]/.test(state),
      stopped: state.startsWith('T'),
      environment: () => command,
      limits: () => '',
    }),
  );
}

/** A whole group as one process. A signal to its negative id reaches every member. */
function describeGroup(group: number): ProcessInfo[] {
  try {
    process.kill(-group, 0);
  } catch {
    return [];
  }
  return [
    {
      pid: -group,
      parent: 0,
      group,
      session: group,
      busy: false,
      stopped: false,
      environment: () => '',
      limits: () => '',
    },
  ];
}

/** The fields from the state on, which come after a name that may hold anything. */
function readStat(id: string): string[] {
  const stat = readProcFile(id, 'stat');
  return stat.slice(stat.lastIndexOf(')') + 2).split(' ');
}

function isBusy([state]: string[]): boolean {
  return state === 'R' || state === 'D';
}

function listThreads(id: string): string[] {
  try {
    return readdirSync(`/proc/${id}/task`);
  } catch {
    return [];
  }
}

function readProcFile(id: string, name: string): string {
  try {
    return readFileSync(`/proc/${id}/${name}`, 'utf8');
  } catch {
    // It has ended, or belongs to another user.
    return '';
  }
}
