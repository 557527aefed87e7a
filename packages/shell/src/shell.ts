import { mkdirSync, rmdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Fault, runCommand } from './faults/command.js';
import { findMissing, missingFault } from './faults/not-found.js';
import { readsStatus } from './faults/steps.js';
import { flushFilters, settle, startsFilter } from './io/late-output.js';
import type { Output } from './io/output.js';
import { Job } from './jobs/job.js';
import { Keyboard } from './keyboard/keyboard.js';
import { LAUNCHER_LOST } from './launcher/launcher.js';
import { Connection } from './protocol/connection.js';
import { BashProcess, type Reply, type ShellOptions } from './protocol/process.js';
import type { Status } from './protocol/protocol.js';
import { attachStdin, detachStdin } from './protocol/snippets.js';
import { createTidier } from './protocol/tidy.js';
import { type Description, describingCode, lastDescription, readDescription } from './state/state.js';
import { findSyntaxAliases, mayDefineAliases, usesAnyAlias } from './syntax/aliases.js';
import { type Command, countLines, splitCommands } from './syntax/split.js';
import { findUnfinished } from './syntax/unfinished.js';
import { stopShell } from './terminate/stop-shell.js';
import { tagOf } from './terminate/tag.js';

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
  /** None of the source was run. */
  | { type: 'unfinished'; cause: string }
  /** Bash took the source for the start of something longer. */
  | { type: 'stalled' };

export interface RunResult {
  /** Together they cover the source. */
  commands: CommandResult[];
  faults: Fault[];
  exitCode: number | null;
  ending: Ending;
}

/** What a second shell needs to go on as the first would. */
export interface ShellState extends Description {
  status: Status;
  /** The page's text that led to it. */
  sources: string[];
}

export interface RunOptions {
  stdin?: string;
  /** Stops the waiting. Closing the scope stops the processes. */
  signal?: AbortSignal;
  /** Called with output as it arrives, before `tidy`. */
  onOutput?: (text: string) => void;
  /** Run the commands on this terminal. */
  keyboard?: Keyboard;
  /** Called before each command, with the lines of the source that it takes, counted from 0. */
  onCommand?: (from: number, to: number) => void;
  /** Leave `$?` as it was. */
  keepsStatus?: boolean;
  /** Run it under `set -u`. */
  forbidsUnset?: boolean;
}

// A subshell could not tell these. `shopt` comes again, because before 5.0 `set +o posix` turns aliases off.
const DESCRIBE_OPTIONS = '\\builtin trap -p ERR; \\builtin set +o; \\builtin shopt -p';

/** A live bash that runs one piece of source after another, as if together they were one script. */
export class Shell {
  /** Take the runner's own text out of raw output, and word bash's messages as they are at a prompt. */
  readonly tidy: (text: string) => string;
  readonly #options: ShellOptions;
  readonly #process: BashProcess;
  readonly #connection: Connection;
  #sources: string[] = [];
  #syntaxAliases = new Set<string>();
  #hasFilter = false;
  #printsCommands = false;
  #keyboard: Keyboard | undefined;

  private constructor(options: ShellOptions, process: BashProcess) {
    this.#options = options;
    this.#process = process;
    this.#connection = new Connection(process, tagOf(options.scope.folder), options.keepsState === true);
    this.tidy = createTidier(this.#connection.protocol);
  }

  /** @param state Go on from where another shell was. */
  static async start(options: ShellOptions, signal?: AbortSignal, state?: ShellState): Promise<Shell> {
    const shell = new Shell(options, await BashProcess.start(options));
    const connection = shell.#connection;
    const reply = await shell.#watching({ signal }, async () => {
      if (!state) return connection.begin(options.cwd);
      // Like the first shell, it stands in a folder that is gone. In any other, `rm *` would find the wrong files.
      const folder = state.folder ?? join(options.scope.newPath(), 'gone');
      if (!state.folder) mkdirSync(folder, { recursive: true });
      const begun = await connection.begin(folder);
      if (!state.folder) rmdirSync(folder);
      if (begun.type !== 'mark') return begun;
      shell.#sources = [...state.sources];
      connection.status = state.status;
      return connection.source(state.script);
    });
    const output = shell.tidy(shell.#process.output.take()).trim();
    if (reply.type === 'mark') return shell;
    throw new Error(`${options.bash} did not start as bash does${output && `: ${output}`}`);
  }

  /** Whether it takes more source: it has not ended, and was not left in mid-command. */
  get isReady(): boolean {
    return this.#process.isReady;
  }

  /** Whether any source so far matches. */
  hasSeen(pattern: RegExp): boolean {
    return this.#sources.some((source) => pattern.test(source));
  }

  /** The commands that some raw output of this shell or its jobs says were not found, placed in `source`. */
  findMissing(raw: string, source: string): Fault[] {
    return findMissing(raw, [...this.#sources, source]).map((name) => missingFault(name, source, 0, false));
  }

  run(source: string, options: RunOptions = {}): Promise<RunResult> {
    return this.#watching(options, async () => {
      const text = `${source}\n`;
      const commands = splitCommands(text);
      const cause = await this.#findUnfinished(text, commands);
      if (cause) {
        const whole = { lines: countLines(text), output: '', exitCode: null };
        return { commands: [whole], faults: [], exitCode: null, ending: { type: 'unfinished', cause } };
      }
      this.#sources.push(text);
      this.#printsCommands ||= text.includes('BASH_COMMAND');
      const { stdin } = options;
      const { status } = this.#connection;
      if (stdin !== undefined) await this.#connection.source(attachStdin(this.#writeInput(stdin)));
      const setsFlag = options.forbidsUnset && !(await this.#connection.ask('echo "$-"'))?.includes('u');
      if (setsFlag) await this.#connection.source('\\builtin set -u\n');
      const result = await this.#runCommands(text, commands, options);
      if (setsFlag) await this.#connection.source('\\builtin set +u\n');
      if (stdin !== undefined && result.ending.type === 'finished')
        await this.#connection.source(detachStdin());
      if (options.keepsStatus) this.#connection.status = status;
      return result;
    });
  }

  /** Start `source` in a copy of this shell, with an output of its own. Gives the cause if it is unfinished. */
  async spawn(source: string, { stdin, signal }: RunOptions = {}): Promise<Job | string> {
    const cause = await this.#findUnfinished(`${source}\n`, splitCommands(`${source}\n`));
    if (cause) return cause;
    const { scope, terminalColumns } = this.#options;
    const input = stdin === undefined ? '/dev/null' : this.#writeInput(stdin);
    return this.#watching({ signal }, () =>
      Job.start(source, { scope, connection: this.#connection, terminalColumns, input }),
    );
  }

  async attachKeyboard(columns: number, signal?: AbortSignal): Promise<Keyboard> {
    const { scope } = this.#options;
    this.#keyboard = await this.#watching({ signal }, () =>
      Keyboard.attach(scope, this.#connection, columns, this.#keyboard),
    );
    return this.#keyboard;
  }

  /** Its folder, variables, functions, aliases and options. */
  async describeState(signal?: AbortSignal): Promise<ShellState> {
    const code = `(${describingCode(this.#process.folder)}) || :; ${DESCRIBE_OPTIONS}`;
    const answer = await this.#watching({ signal }, () => this.#connection.askItself(code));
    const { printed = '', rest = '' } = lastDescription(answer) ?? {};
    const state = this.#toState(printed);
    return { ...state, script: state.script + rest, status: this.#connection.status };
  }

  /** With `keepsState`: the same as its last finished command left it, but for the options of `set`. */
  lastState(): ShellState {
    return this.#toState(this.#connection.stateLog?.latest() ?? '');
  }

  /** The physical path of the current folder, or nothing if it is gone. */
  async currentFolder(signal?: AbortSignal): Promise<string | undefined> {
    const answer = await this.#watching({ signal }, () => this.#connection.ask('pwd -P'));
    return answer?.slice(0, -1) || undefined;
  }

  /** End the script. Gives what an EXIT trap or a filter still printed, and the code a trap changed it to. */
  end(
    options: RunOptions = {},
  ): Promise<{ output: string; faults: Fault[]; trapExitCode?: number; ending: Ending }> {
    return this.#watching(options, async () => {
      const jobs = this.#hasFilter ? await this.#connection.askItself('\\builtin jobs -p') : '';
      const reply = await this.#connection.end();
      if (reply.type === 'exit') await this.#collectLateOutput((jobs.match(/\d+/g) ?? []).map(Number));
      const raw = this.#process.output.take();
      const ending = this.#endingFor(reply, options);
      const changed = reply.type === 'exit' && reply.code !== this.#connection.status.code;
      return {
        output: this.tidy(raw) + this.#process.output.reset(),
        faults: this.findMissing(raw, this.#sources.at(-1) ?? ''),
        ending,
        ...(changed && { trapExitCode: reply.code }),
      };
    });
  }

  /** End a shell that takes no more source. Returns whether its EXIT trap finished before `signal` fired. */
  stop(signal: AbortSignal): Promise<boolean> {
    const stopping = stopShell(this.#process, this.#options.scope.processes(), signal);
    this.#process.abandon();
    return stopping;
  }

  async #runCommands(source: string, commands: Command[], options: RunOptions): Promise<RunResult> {
    const result: RunResult = { commands: [], faults: [], exitCode: 0, ending: { type: 'finished' } };
    const outputs = this.#outputsOf(options);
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
        options.onCommand?.(line, line + entry.lines);
        const { reply, faults } = await runCommand(this.#connection, command, {
          source,
          line,
          following,
          isLast: !next,
          entersSubshells: !this.#printsCommands,
          terminal: options.keyboard?.screen.path,
        });
        await this.#afterCommand(text, reply);
        const raw = outputs.map((output) => output.take()).join('');
        entry.output = this.tidy(raw);
        entry.exitCode = exitCodeOf(command, reply);
        result.exitCode = entry.exitCode;
        result.ending = this.#endingFor(reply, options);
        const missing = findMissing(raw, this.#sources).map((name) =>
          missingFault(
            name,
            source,
            line,
            readsStatus(following) || faults.some(({ checked, exitCode }) => checked && exitCode === 127),
          ),
        );
        result.faults.push(...faults, ...missing);
        if (!next || result.ending.type !== 'finished')
          for (const output of outputs) entry.output += output.reset();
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
      this.#syntaxAliases = findSyntaxAliases((await this.#connection.ask('alias -p')) ?? '');
    // Nothing waits for `<( )`, so its complaint could come after the mark.
    if (this.#hasFilter || text.includes('<(')) await settle(this.#options.scope);
  }

  async #collectLateOutput(jobs: number[] = []): Promise<void> {
    const { output } = this.#process;
    if (output.drain()) return;
    // Even when no filter was seen: a sourced file may have started one.
    await settle(this.#options.scope);
    if (this.#hasFilter) await flushFilters(this.#options.scope, output, jobs);
  }

  #endingFor(reply: Reply, options: RunOptions): Ending {
    if (this.#process.isLost) throw new Error(LAUNCHER_LOST);
    if (this.#outputsOf(options).some(({ overflowed }) => overflowed)) return { type: 'too-much-output' };
    if (reply.type === 'interrupted' || options.signal?.aborted) return { type: 'aborted' };
    if (reply.type === 'stalled') return { type: 'stalled' };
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

  async #watching<Result>(options: RunOptions, work: () => Promise<Result>): Promise<Result> {
    const { signal, onOutput } = options;
    const outputs = this.#outputsOf(options);
    const interrupt = (): void => this.#process.interrupt();
    for (const output of outputs) {
      output.listener = (text) => {
        onOutput?.(text);
        if (output.overflowed) interrupt();
      };
      if (signal?.aborted || output.overflowed) interrupt();
    }
    signal?.addEventListener('abort', interrupt);
    try {
      return await work();
    } finally {
      signal?.removeEventListener('abort', interrupt);
      for (const output of outputs) output.listener = undefined;
    }
  }

  #toState(printed: string): ShellState {
    const description = readDescription(printed, printed ? Object.keys(this.#options.env) : []);
    return { ...description, status: { code: 0 }, sources: this.#sources };
  }

  #outputsOf({ keyboard }: RunOptions): Output[] {
    return keyboard ? [this.#process.output, keyboard.screen] : [this.#process.output];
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
