import { setTimeout as sleep } from 'node:timers/promises';
import { type Job, type Shell, settle } from '#shell';
import type { Pattern } from '../options/schema.js';
import type { Block } from '../plan/types.js';
import { forbidden, showPattern } from '../result/patterns.js';
import { type BlockRun, type Stop, stoppedRun } from '../result/types.js';
import { toRegex } from '../text/rewrite.js';
import { stripColours } from '../text/style.js';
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
  #forbidden: Pattern | undefined;

  private constructor(block: Block, job: Job, workspace: Workspace) {
    this.#block = block;
    this.#job = job;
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

    const background = new Background(block, job, workspace);
    const { output, stop } = ready === undefined ? { output: '' } : await background.#waitFor(ready, guard);
    const commands = [{ lines: block.script.split('\n').length, output, exitCode: null }];
    if (stop) return { run: { commands, exitCode: job.exitCode() ?? null, stop } };
    background.#follow();
    return { run: { commands, exitCode: null, running: true }, background };
  }

  /** What has become of it since it got ready. */
  aftermath(): Partial<BlockRun> {
    const laterExitCode = this.#job.exitCode();
    this.#job.output.drain();
    if (this.#forbidden) return { stop: forbidden(this.#forbidden), laterOutput: this.#toPlain(this.#log) };
    return laterExitCode ? { laterExitCode, laterOutput: this.#toPlain(this.#log) } : {};
  }

  async #waitFor(ready: Pattern | number, guard: Guard): Promise<{ output: string; stop?: Stop }> {
    const { output } = this.#job;
    const watch = new Watch(this.#toPlain);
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
    const render = (): string => this.#workspace.display.render([this.#job.tidy(raw)]).join('');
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
      const patience = typeof ready === 'number' ? DAEMON_GRACE_MS : 0;
      if (code || performance.now() - (endedAt ?? Infinity) >= patience) {
        const message = `It exited with code ${code} before it was ready, while we waited for ${awaited}. Fix the command, or \`ready\`.`;
        return failure({ rule: 'not-ready', message });
      }
      await sleep(POLL_MS);
    }

    // A server prints its greeting just after it opens its port, and may write a line in pieces.
    await settle(this.#workspace.scope);
    take();
    if (guard.stop) return failure(guard.stop);
    this.#log = raw.slice(-KEPT_LOG_LENGTH);
    return { output: typeof ready === 'number' ? render() : throughFirstMatch(render(), ready) };
  }

  /** Keep reading, or the job would block. Only the end is kept, for the message if it crashes. */
  #follow(): void {
    const { output } = this.#job;
    const { forbid = [] } = this.#block.settings;
    const watch = new Watch(this.#toPlain);
    const receive = (text: string): void => {
      output.discard();
      this.#log += text;
      if (this.#log.length > 2 * KEPT_LOG_LENGTH) {
        // From the start of a line, so that no secret is cut in half and missed.
        this.#log = this.#log.slice(-KEPT_LOG_LENGTH).replace(/^.*/, '');
      }
      if (forbid.length > 0) this.#forbidden ??= watch.find(text, forbid);
    };
    receive(output.take());
    output.listener = receive;
  }

  readonly #toPlain = (raw: string): string => this.#workspace.display.plain(this.#job.tidy(raw));
}

/** What came after the line that showed readiness depends on timing, so it is left out. */
function throughFirstMatch(output: string, ready: Pattern): string {
  const plain = stripColours(output);
  const match = toRegex(ready).exec(plain);
  if (!match) return output;
  const lineCount = plain.slice(0, match.index + Math.max(0, match[0].length - 1)).split('\n').length;
  const lines = output.split('\n');
  return lineCount < lines.length ? `${lines.slice(0, lineCount).join('\n')}\n` : output;
}
