import { existsSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { Output } from '../io/output.js';
import type { Connection } from '../protocol/connection.js';
import { JOB_FD } from '../protocol/protocol.js';
import type { Scope } from '../scope.js';
import { onOneLine, quote } from '../syntax/quote.js';
import { signalAll } from '../terminate/family.js';

const TERMINATED = 143;
const STOP_GRACE_MS = 1000;
const POLL_MS = 10;

interface Surroundings {
  scope: Scope;
  connection: Connection;
  terminalColumns: number | undefined;
  /** The path of its stdin. */
  input: string;
}

/** Source that runs in a copy of a shell while that shell goes on. */
export class Job {
  readonly output: Output;
  readonly #scope: Scope;
  readonly #statusPath: string;
  /** That of the process which waits for the source, and leads its process group. */
  #pid = 0;
  #wasStopped = false;

  private constructor(output: Output, scope: Scope) {
    this.output = output;
    this.#scope = scope;
    this.#statusPath = scope.newPath();
  }

  static async start(
    source: string,
    { scope, connection, terminalColumns, input }: Surroundings,
  ): Promise<Job> {
    const job = new Job(scope.own(await Output.open(scope, terminalColumns)), scope);
    const paths = { input, output: job.output.path, status: job.#statusPath, pid: scope.newPath() };
    const reply = await connection.aside(startJob(source, paths));
    job.output.release();
    if (reply.type !== 'mark') throw new Error('The shell ended before it could start this block.');
    job.#pid = Number(readFileSync(paths.pid, 'utf8'));
    await scope.adopt(job.#pid);
    await connection.source(`BACKGROUND_PID=${job.#pid}\n`);
    return job;
  }

  /** Nothing while it is running, or if the page stopped it on purpose. */
  exitCode(): number | undefined {
    const status = this.#readStatus();
    if (status === undefined || (status === 'signalled' && this.#wasStopped)) return undefined;
    return status === 'signalled' ? TERMINATED : Number(status);
  }

  /** Call after a block that may have used `$BACKGROUND_PID`. If it did, this waits until all of the job is gone. */
  async finishStopping(): Promise<void> {
    const members = (): { pid: number }[] =>
      this.#scope.processes().filter(({ group }) => group === this.#pid);
    const isLed = members().some(({ pid }) => Math.abs(pid) === this.#pid);
    if (this.#wasStopped || (isLed && this.#readStatus() !== 'signalled')) return;
    this.#wasStopped = true;
    // After KILL, the leader has not passed anything on.
    if (this.#readStatus() !== 'signalled') signalAll(members(), 'SIGTERM');
    const deadline = performance.now() + STOP_GRACE_MS;
    while (members().length > 0 && performance.now() < deadline) await sleep(POLL_MS);
    signalAll(members(), 'SIGKILL');
  }

  #readStatus(): string | undefined {
    const text = existsSync(this.#statusPath) ? readFileSync(this.#statusPath, 'utf8') : '';
    // The first line counts, so that a crash is not excused by a `kill` that came later.
    return text.includes('\n')
      ? (text.split('\n').find((line) => line !== '0' && line !== '') ?? '0')
      : undefined;
  }
}

/** The double fork keeps the job out of `jobs`, `wait` and `$!`. With `set -m` it gets a process group. */
function startJob(source: string, paths: Record<'input' | 'output' | 'status' | 'pid', string>): string {
  const record = (word: string): string => `\\builtin echo ${word} >>${quote(paths.status)}`;
  const passOn = `${record('signalled')}; \\builtin trap '' TERM; \\builtin kill -TERM 0; \\builtin wait; \\builtin exit 0`;
  // The source takes the output only once `eval` has started, so that `set -x` does not show that.
  const run = `\\builtin eval ${onOneLine(quote(`\\exec >&${JOB_FD} 2>&1 ${JOB_FD}>&-\n${source}`))}`;
  const leader = [
    '\\builtin set +m',
    '\\builtin trap - ERR',
    `\\builtin trap ${quote(passOn)} TERM INT HUP`,
    `(${run}) <${quote(paths.input)} & \\exec ${JOB_FD}>&-`,
    '\\builtin set +e',
    // In bash 4, no signal interrupts `builtin wait`.
    '\\command wait $!',
    record('$?'),
    // What the source left running can still be stopped through this process.
    'while \\command -p sleep 3600 & \\command wait $! || (($? > 128)); do :; done',
  ];
  return `(\\builtin set -m; { ${leader.join('; ')}; } & \\builtin echo $! >|${quote(paths.pid)}) ${JOB_FD}>>${quote(paths.output)}`;
}
