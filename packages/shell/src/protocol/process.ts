import { constants, mkdirSync, openSync } from 'node:fs';
import { join } from 'node:path';
import { Output } from '../io/output.js';
import { Reader } from '../io/reader.js';
import { Script } from '../io/script.js';
import type { Scope } from '../scope.js';
import { parseMark, SCRIPT_NAME, type Status } from './protocol.js';

const STALL_CHECK_MS = 100;

export interface ShellOptions {
  scope: Scope;
  /** The absolute path of bash. */
  bash: string;
  cwd: string;
  /** The whole environment: nothing is inherited. */
  env: Record<string, string>;
  /** Send output to a pseudo-terminal of this width instead of a pipe. */
  terminalColumns?: number;
  /** Let `lastState` answer however the shell ends. It costs a subshell for each command. */
  keepsState?: boolean;
}

export type Reply =
  | { type: 'mark'; status: Status }
  | { type: 'exit'; code: number }
  /** Bash read past the mark without running it, and is waiting for more. */
  | { type: 'stalled' }
  | { type: 'interrupted' };

/** The bash process and its three pipes: the script in, marks and output out. */
export class BashProcess {
  readonly folder: string;
  readonly output: Output;
  /** Set once bash has ended; 128 plus the signal if one ended it. */
  exitCode: number | undefined;
  /** The launcher has gone, so we would not hear of it if bash ended. */
  isLost = false;
  pid = 0;
  readonly #script: Script;
  readonly #marks: Reader;
  readonly #stallCheck: NodeJS.Timeout;
  #markText = '';
  #interrupted = false;
  #waiting: ((reply: Reply) => void) | undefined;

  private constructor(folder: string, output: Output) {
    this.folder = folder;
    this.output = output;
    this.#script = new Script(join(folder, SCRIPT_NAME));
    // Open for writing too, or each mark would be followed by an end of file.
    const fd = openSync(join(folder, 'm'), constants.O_RDWR | constants.O_NONBLOCK);
    this.#marks = new Reader(fd, (bytes) => this.#receiveMark(bytes.toString()), 'pipe');
    this.#stallCheck = setInterval(() => this.#checkForStall(), STALL_CHECK_MS);
  }

  static async start({ scope, bash, env, terminalColumns }: ShellOptions): Promise<BashProcess> {
    const folder = scope.newPath();
    mkdirSync(folder);
    await scope.createFifo(join(folder, SCRIPT_NAME));
    await scope.createFifo(join(folder, 'm'));
    const output = scope.own(await Output.open(scope, terminalColumns));
    const self = scope.own(new BashProcess(folder, output));

    const args = ['--norc', '--noprofile', SCRIPT_NAME];
    self.pid = await scope.launch({ program: bash, args, cwd: folder, env, output: output.path }, (code) =>
      self.#onExit(code),
    );
    output.release();
    return self;
  }

  get isReady(): boolean {
    return this.exitCode === undefined && !this.#interrupted;
  }

  /** Give bash text that ends in a mark, and wait for that mark. */
  send(text: string): Promise<Reply> {
    this.output.doze();
    // Bash skips a NUL. It reads this one only once it has run the mark, or taken it for part of something else.
    if (this.isReady) this.#script.write(`${text}\0`);
    return this.#nextReply();
  }

  /** Give bash the last of its script, and wait for it to end. */
  end(text: string): Promise<Reply> {
    if (!this.#interrupted) {
      this.#script.write(text);
      this.#script.close();
    }
    return this.#nextReply();
  }

  /** Send nothing more, and let bash reach the end of its script. */
  abandon(): void {
    this.interrupt();
    this.#script.close();
  }

  /** Stop waiting, and send nothing more. Bash itself goes on until its scope closes. */
  interrupt(): void {
    this.#interrupted = true;
    this.#reply({ type: 'interrupted' });
  }

  close(): void {
    clearInterval(this.#stallCheck);
    this.#marks.close();
    this.abandon();
  }

  #onExit(code: number | undefined): void {
    if (code === undefined) {
      this.isLost = true;
      this.interrupt();
      return;
    }
    this.#marks.drain();
    this.exitCode = code;
    this.#reply({ type: 'exit', code });
  }

  #nextReply(): Promise<Reply> {
    if (this.#interrupted) return Promise.resolve({ type: 'interrupted' });
    if (this.exitCode !== undefined) return Promise.resolve({ type: 'exit', code: this.exitCode });
    return new Promise((resolve) => {
      this.#waiting = resolve;
    });
  }

  #reply(reply: Reply): void {
    const resolve = this.#waiting;
    this.#waiting = undefined;
    resolve?.(reply);
  }

  #receiveMark(text: string): void {
    this.#markText += text;
    const status = parseMark(this.#markText);
    if (!status) return;
    this.#markText = '';
    this.#reply({ type: 'mark', status });
  }

  #checkForStall(): void {
    if (!this.#waiting || !this.#script.isConsumed()) return;
    this.#marks.drain();
    if (!this.#waiting) return;
    this.#interrupted = true;
    this.#reply({ type: 'stalled' });
  }
}
