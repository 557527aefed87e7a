import { writeFileSync } from 'node:fs';
import { type Fault, runCommand } from './command.js';
import { Output } from './io/output.js';
import { Job } from './job.js';
import { flushFilters, settle, startsFilter } from './late-output.js';
import { LAUNCHER_LOST } from './launcher/launcher.js';
import { BashProcess, type Reply, type ShellOptions } from './process.js';
import { attachStdin, detachStdin, startJob } from './protocol.js';
import { Session } from './session.js';
import { findSyntaxAliases, mayDefineAliases, usesAnyAlias } from './syntax/aliases.js';
import { type Command, countLines, splitCommands } from './syntax/split.js';
import { findUnfinished } from './syntax/unfinished.js';
import { brandOf } from './terminate/brand.js';

export interface CommandResult {
  /** How many lines of the source it takes, with the comments above it. */
  lines: number;
  output: string;
  /** Null if it did not finish or never started. */
  exitCode: number | null;
}

export type Ending =
  | { type: 'finished' }
  | { type: 'shell-exited' }
  | { type: 'aborted' }
  | { type: 'too-much-output' }
  | { type: 'unfinished'; cause: string };

export interface RunResult {
  /** Together they cover the source. */
  commands: CommandResult[];
  faults: Fault[];
  exitCode: number | null;
  /** After any ending but `finished`, the shell takes no more source. */
  ending: Ending;
}

export interface RunOptions {
  stdin?: string;
  /** Stops the waiting. Closing the scope stops the processes. */
  signal?: AbortSignal;
  /** Called with output as it arrives, before `tidy`. */
  onOutput?: (text: string) => void;
}

const STALLED =
  'bash is still waiting for more of it. An alias that opens a construct does that, as do `set -n` and `set -r`';

/** A live bash that runs one piece of source after another, as if together they were one script. */
export class Shell {
  readonly #options: ShellOptions;
  readonly #process: BashProcess;
  readonly #session: Session;
  #syntaxAliases = new Set<string>();
  #hasFilter = false;

  private constructor(options: ShellOptions, process: BashProcess) {
    this.#options = options;
    this.#process = process;
    this.#session = new Session(process, brandOf(options.scope.folder));
  }

  static async start(options: ShellOptions, signal?: AbortSignal): Promise<Shell> {
    const shell = new Shell(options, await BashProcess.start(options));
    const reply = await shell.#watching({ signal }, () => shell.#session.begin(options.cwd));
    const output = shell.#takeOutput().trim();
    if (reply.type === 'mark') return shell;
    throw new Error(`${options.bash} did not start as bash does${output && `: ${output}`}`);
  }

  /** Take the runner's own text out of raw output, and word bash's messages as they are at a prompt. */
  readonly tidy = (text: string): string => this.#session.protocol.tidy(text);

  run(source: string, options: RunOptions = {}): Promise<RunResult> {
    return this.#watching(options, async () => {
      const text = `${source}\n`;
      const commands = splitCommands(text);
      const cause = await this.#findUnfinished(text, commands);
      if (cause) {
        const whole = { lines: countLines(text), output: '', exitCode: null };
        return { commands: [whole], faults: [], exitCode: null, ending: { type: 'unfinished', cause } };
      }
      if (options.stdin === undefined) return this.#runCommands(text, commands, options.signal);

      await this.#session.source(attachStdin(this.#writeInput(options.stdin)));
      const result = await this.#runCommands(text, commands, options.signal);
      if (result.ending.type === 'finished') await this.#session.source(detachStdin());
      return result;
    });
  }

  /** Start `source` in a copy of this shell, with an output of its own. Gives the cause if it is unfinished. */
  async spawn(source: string, { stdin, signal }: RunOptions = {}): Promise<Job | string> {
    const cause = await this.#findUnfinished(`${source}\n`, splitCommands(`${source}\n`));
    if (cause) return cause;
    const { scope, terminalColumns } = this.#options;
    const output = scope.own(await Output.open(scope, terminalColumns));
    const input = stdin === undefined ? '/dev/null' : this.#writeInput(stdin);
    const status = scope.newPath();
    const code = startJob(source, { input, output: output.path, status });
    const reply = await this.#watching({ signal }, () => this.#session.aside(code));
    output.release();
    if (reply.type !== 'mark') throw new Error('The shell ended before it could start this block.');
    return new Job(output, status, this.tidy);
  }

  /** The physical path of the current folder, or nothing if it is gone. */
  async currentFolder(signal?: AbortSignal): Promise<string | undefined> {
    const answer = await this.#watching({ signal }, () => this.#session.ask('pwd -P'));
    return answer?.slice(0, -1) || undefined;
  }

  /** End the script. Gives what an EXIT trap or a filter still printed, and the code a trap changed it to. */
  end(options: RunOptions = {}): Promise<{ output: string; trapExitCode?: number; ending: Ending }> {
    return this.#watching(options, async () => {
      const jobs = this.#hasFilter ? await this.#session.listJobs() : [];
      const reply = await this.#session.end();
      if (reply.type === 'exit') await this.#collectLateOutput(jobs);
      const output = this.#takeOutput();
      const ending = this.#endingFor(reply, options.signal);
      const changed = reply.type === 'exit' && reply.code !== this.#session.lastCode;
      return {
        output: output + this.#process.output.reset(),
        ending,
        ...(changed && { trapExitCode: reply.code }),
      };
    });
  }

  async #runCommands(source: string, commands: Command[], signal?: AbortSignal): Promise<RunResult> {
    const result: RunResult = { commands: [], faults: [], exitCode: 0, ending: { type: 'finished' } };
    let line = 0;
    for (const [index, split] of commands.entries()) {
      // The parser split this without knowing the alias, so bash gets the rest in one piece.
      const merges = usesAnyAlias(source.slice(split.start, split.end), this.#syntaxAliases);
      const command = merges ? { ...split, end: source.length, statements: [], parsed: false } : split;
      const text = source.slice(command.start, command.end);
      const entry: CommandResult = { lines: countLines(text), output: '', exitCode: null };
      result.commands.push(entry);

      if (result.ending.type === 'finished') {
        const next = merges ? undefined : commands[index + 1];
        const following = next ? source.slice(next.start, next.end) : '';
        const surroundings = { source, line, following, isLast: !next };
        const { reply, faults } = await runCommand(this.#session, command, surroundings);
        await this.#afterCommand(text, reply);
        entry.output = this.#takeOutput();
        entry.exitCode = exitCodeOf(command, reply);
        result.exitCode = entry.exitCode;
        result.ending = this.#endingFor(reply, signal);
        result.faults.push(...faults);
        if (!next || result.ending.type !== 'finished') entry.output += this.#process.output.reset();
      }
      line += entry.lines;
      if (merges) break;
    }
    if (result.ending.type !== 'finished' && result.ending.type !== 'shell-exited') result.exitCode = null;
    return result;
  }

  async #afterCommand(text: string, reply: Reply): Promise<void> {
    this.#hasFilter ||= startsFilter(text);
    if (reply.type === 'exit') await this.#collectLateOutput();
    if (reply.type !== 'mark') return;
    if (mayDefineAliases(text))
      this.#syntaxAliases = findSyntaxAliases((await this.#session.ask('alias -p')) ?? '');
    if (this.#hasFilter) await settle(this.#options.scope);
  }

  async #collectLateOutput(jobs: number[] = []): Promise<void> {
    const { output } = this.#process;
    if (output.drain()) return;
    // Even when no filter was seen: a sourced file may have started one.
    await settle(this.#options.scope);
    if (this.#hasFilter) await flushFilters(this.#options.scope, output, jobs);
  }

  #endingFor(reply: Reply, signal: AbortSignal | undefined): Ending {
    if (this.#process.isLost) throw new Error(LAUNCHER_LOST);
    if (this.#process.output.overflowed) return { type: 'too-much-output' };
    if (reply.type === 'interrupted' || signal?.aborted) return { type: 'aborted' };
    if (reply.type === 'stalled') return { type: 'unfinished', cause: STALLED };
    return { type: reply.type === 'exit' ? 'shell-exited' : 'finished' };
  }

  async #findUnfinished(source: string, commands: Command[]): Promise<string | undefined> {
    const last = commands.at(-1);
    if (!last || last.parsed) return undefined;
    // An alias may close what looks open. If it does not, bash stalls, and that is noticed.
    const definesAlias = /^\s*alias\s/m.test(source.slice(0, last.start));
    const rest = source.slice(last.start);
    const dangles = /(?:[\\|]|&&)\s*$/.test(rest.slice(-100));
    if (!dangles && (definesAlias || usesAnyAlias(source, this.#syntaxAliases))) return undefined;
    return findUnfinished(rest, this.#options.bash);
  }

  async #watching<Result>({ signal, onOutput }: RunOptions, work: () => Promise<Result>): Promise<Result> {
    const { output } = this.#process;
    const interrupt = (): void => this.#process.interrupt();
    output.listener = (text) => {
      onOutput?.(text);
      if (output.overflowed) interrupt();
    };
    if (signal?.aborted || output.overflowed) interrupt();
    signal?.addEventListener('abort', interrupt);
    try {
      return await work();
    } finally {
      signal?.removeEventListener('abort', interrupt);
      output.listener = undefined;
    }
  }

  #takeOutput(): string {
    return this.tidy(this.#process.output.take());
  }

  #writeInput(text: string): string {
    const path = this.#options.scope.newPath();
    writeFileSync(path, text);
    return path;
  }
}

function exitCodeOf(command: Command, reply: Reply): number | null {
  if (reply.type === 'exit') return reply.code;
  if (reply.type !== 'mark') return null;
  // After comments alone, `$?` is still that of an earlier command.
  return command.parsed && command.statements.length === 0 ? 0 : reply.status.code;
}
