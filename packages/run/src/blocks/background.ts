import { setTimeout as sleep } from 'node:timers/promises';
import type { Block, Pattern, PatternDeadline } from '#page';
import {
  type BlockRun,
  forbidden,
  type Stop,
  showPattern,
  stoppedRun,
  stripColours,
  tooSlow,
  toRegex,
} from '#page';
import { type Fault, type Job, type Shell, settle } from '#shell';
import type { Workspace } from '../world/workspace.js';
import { type Guard, showDuration, TOO_MUCH_OUTPUT, unfinished } from './guard.js';
import { isListening } from './port.js';
import { Watch } from './watch.js';

const POLL_MS = 15;
// `docker run -d` and the like exit with 0 before their port opens.
const DAEMON_GRACE_MS = 3000;
const KEPT_LOG_LENGTH = 16 * 1024;

/** A `background` block, from its start to the end of its page. */
export class Background {
  readonly #block: Block;
  readonly #job: Job;
  readonly #workspace: Workspace;
  #log = '';
  #stop: Stop | undefined;
  readonly #shell: Shell;
  readonly #missing = new Map<string, Fault>();

  private constructor(block: Block, job: Job, shell: Shell, workspace: Workspace) {
    this.#block = block;
    this.#job = job;
    this.#shell = shell;
    this.#workspace = workspace;
  }

  /** Start the block and wait until it is ready. */
  static async start(
    block: Block,
    shell: Shell,
    workspace: Workspace,
    guard: Guard,
  ): Promise<{ run: BlockRun; background?: Background }> {
    const { ready, stdin } = block.settings;
    if (typeof ready === 'number' && (await isListening(ready))) {
      const message = `Port ${ready} is already in use, so it cannot show that this block is ready. Stop what is listening there, or use another port.`;
      return { run: stoppedRun('port-in-use', message) };
    }
    const job = await shell.spawn(block.script, { stdin, signal: guard.signal });
    if (typeof job === 'string') return { run: { commands: [], exitCode: null, stop: unfinished(job) } };

    const background = new Background(block, job, shell, workspace);
    const { output, stop } = ready === undefined ? { output: '' } : await background.#waitFor(ready, guard);
    const commands = [{ lines: block.script.split('\n').length, output, exitCode: null }];
    if (stop) return { run: { commands, exitCode: job.exitCode() ?? null, stop } };
    background.#follow(guard.deadline);
    return { run: { commands, exitCode: null, running: true }, background };
  }

  get port(): number | undefined {
    const { ready } = this.#block.settings;
    return typeof ready === 'number' ? ready : undefined;
  }

  /** What has become of it since it got ready. */
  aftermath(): Partial<BlockRun> {
    const laterExitCode = this.#job.exitCode();
    this.#job.output.drain();
    this.#noteMissing(this.#log);
    const faults = this.#missing.size > 0 ? { faults: [...this.#missing.values()] } : {};
    if (this.#stop?.rule === 'slow-pattern') return { stop: this.#stop };
    if (this.#stop) return { stop: this.#stop, laterOutput: this.#toPlain(this.#log) };
    return laterExitCode ? { laterExitCode, laterOutput: this.#toPlain(this.#log) } : faults;
  }

  /** If the page has signalled it, wait until it is gone. */
  finishStopping(): Promise<void> {
    return this.#job.finishStopping();
  }

  async #waitFor(ready: Pattern | number, guard: Guard): Promise<{ output: string; stop?: Stop }> {
    const { output } = this.#job;
    const watch = new Watch(this.#toPlain, guard.deadline);
    const guardWatcher = guard.watcher(this.#toPlain);
    const awaited = typeof ready === 'number' ? `port ${ready} to open` : showPattern(ready);
    let raw = '';
    let endedAt: number | undefined;
    const take = (): string => {
      const text = output.take();
      raw += text;
      guardWatcher?.(text);
      return text;
    };
    const render = (): string => this.#workspace.display.render([this.#shell.tidy(raw)]).join('');
    const failure = (stop: Stop): { output: string; stop: Stop } => ({ output: render(), stop });

    for (;;) {
      // Read before the output, so that what it printed last is not missed.
      const code = this.#job.exitCode();
      const closed = output.drain();
      const text = take();
      if (typeof ready === 'number' ? await isListening(ready) : text && watch.find(text, [ready])) break;
      if (output.overflowed) return failure(TOO_MUCH_OUTPUT);
      if (guard.stop?.rule === 'timeout') {
        const limit = showDuration(this.#block.settings.timeout);
        const message = `Timed out: it was not ready after ${limit} of waiting for ${awaited}. Check \`ready\` against its output, or raise \`timeout\`.`;
        return failure({ rule: 'timeout', message });
      }
      if (guard.stop) return failure(guard.stop);
      if (code === 0 && closed) endedAt ??= performance.now();
      const deadline = typeof ready === 'number' ? DAEMON_GRACE_MS : 0;
      if (code || performance.now() - (endedAt ?? Infinity) >= deadline) {
        const message = `It exited with code ${code} before it was ready, while we waited for ${awaited}. Fix the command, or \`ready\`.`;
        return failure({ rule: 'not-ready', message });
      }
      await sleep(POLL_MS);
    }

    // A server prints its greeting just after it opens its port, and may write a line in pieces.
    await settle(this.#workspace.scope);
    take();
    if (guard.stop) return failure(guard.stop);
    this.#noteMissing(raw);
    this.#log = raw.slice(-KEPT_LOG_LENGTH);
    return {
      output: typeof ready === 'number' ? render() : throughFirstMatch(render(), ready, guard.deadline),
    };
  }

  /** Keep reading, or the job would block. Only the end is kept, for the message if it crashes. */
  #follow(deadline: PatternDeadline): void {
    const { output } = this.#job;
    const { forbid = [] } = this.#block.settings;
    const watch = new Watch(this.#toPlain, deadline);
    const receive = (text: string): void => {
      output.discard();
      this.#log += text;
      if (this.#log.length > 2 * KEPT_LOG_LENGTH) {
        this.#noteMissing(this.#log);
        // From the start of a line, so that no secret is cut in half and missed.
        this.#log = this.#log.slice(-KEPT_LOG_LENGTH).replace(/^.*/, '');
      }
      try {
        const found = forbid.length > 0 && !this.#stop ? watch.find(text, forbid) : undefined;
        if (found) this.#stop = forbidden(found);
      } catch (error) {
        this.#stop = tooSlow(error);
      }
    };
    receive(output.take());
    output.listener = receive;
  }

  #noteMissing(raw: string): void {
    for (const fault of this.#shell.findMissing(raw, this.#block.script)) {
      if (!this.#missing.has(fault.text))
        this.#missing.set(fault.text, { ...fault, text: this.#workspace.display.mask(fault.text) });
    }
  }

  readonly #toPlain = (raw: string): string => this.#workspace.display.plain(this.#shell.tidy(raw));
}

/** What came after the line that showed readiness depends on timing, so it is left out. */
function throughFirstMatch(output: string, ready: Pattern, deadline: PatternDeadline): string {
  const plain = stripColours(output);
  const match = deadline.search(ready, plain, () => toRegex(ready).exec(plain));
  if (!match) return output;
  const lineCount = plain.slice(0, match.index + Math.max(0, match[0].length - 1)).split('\n').length;
  const lines = output.split('\n');
  return lineCount < lines.length ? `${lines.slice(0, lineCount).join('\n')}\n` : output;
}
