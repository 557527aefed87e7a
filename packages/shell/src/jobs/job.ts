import { existsSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { Output } from '../io/output.js';
import type { Connection } from '../protocol/connection.js';
import type { Scope } from '../scope.js';
import { signalAll } from '../terminate/family.js';
import { codeOf, isStopping, startJob } from './start-job.js';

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
  /** That of the process which passes signals on, and leads its process group. */
  #pid = 0;
  /** Once the page has stopped it: how it had ended before, if it had. */
  #stopped: { exitCode: number | undefined } | undefined;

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
    if (this.#stopped) return this.#stopped.exitCode;
    const { sent, code } = this.#readStatus();
    return code || !sent.some(isStopping) ? code : TERMINATED;
  }

  /** Call after a block that may have used `$BACKGROUND_PID`. If it did, this waits until all of the job is gone. */
  async finishStopping(): Promise<void> {
    const members = (): { pid: number }[] =>
      this.#scope.processes().filter(({ group }) => group === this.#pid);
    const isLed = (): boolean => members().some(({ pid }) => Math.abs(pid) === this.#pid);
    if (this.#stopped || (isLed() && !this.#readStatus().sent.some(isStopping))) return;
    const { sent, code } = this.#readStatus();
    this.#stopped = { exitCode: code };
    // Bash starts `cmd &` deaf to INT, and after KILL the leader has passed nothing on.
    if (!sent.includes('TERM')) {
      await waitWhile(isLed);
      signalAll(members(), 'SIGTERM');
    }
    await waitWhile(() => members().length > 0);
    signalAll(members(), 'SIGKILL');
  }

  /** The signals that the page has sent, and the source's exit code, unless they explain it. */
  #readStatus(): { sent: string[]; code: number | undefined } {
    const text = existsSync(this.#statusPath) ? readFileSync(this.#statusPath, 'utf8') : '';
    const lines = text.split('\n').slice(0, -1);
    const end = lines.findIndex((line) => /^\d+$/.test(line));
    // Only an earlier signal counts, so that a crash is not excused by a `kill` that came later.
    const isExplained = lines
      .slice(0, end)
      .some((name) => isStopping(name) || codeOf(name) === Number(lines[end]));
    return {
      sent: lines.filter((_, index) => index !== end),
      code: end === -1 || isExplained ? undefined : Number(lines[end]),
    };
  }
}

async function waitWhile(condition: () => boolean): Promise<void> {
  const deadline = performance.now() + STOP_GRACE_MS;
  while (condition() && performance.now() < deadline) await sleep(POLL_MS);
}
