import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { BashProcess, Reply } from './process.js';
import {
  capture,
  captureJobs,
  HIDE_FROM_HISTORY,
  Protocol,
  parseProbe,
  type Status,
  sourceFile,
} from './protocol.js';
import { countLines } from './syntax/split.js';

const ENABLES_HISTORY = /\s-\w*o\s+history\b/;

/** Takes turns with bash, and keeps `$?`, PIPESTATUS and LINENO as the page's last command left them. */
export class Session {
  readonly protocol: Protocol;
  readonly #process: BashProcess;
  #status: Status = { code: 0 };
  #linesRead = 0;
  #hidesFromHistory = false;

  constructor(process: BashProcess, brand: string) {
    this.#process = process;
    this.protocol = new Protocol(process.folder, brand);
  }

  begin(cwd: string): Promise<Reply> {
    return this.#process.send(this.protocol.prelude(cwd) + this.protocol.mark(0, false));
  }

  /** Run the page's own text. */
  async run(text: string, wantsPipeline: boolean): Promise<Reply> {
    if (!this.#hidesFromHistory && ENABLES_HISTORY.test(text)) {
      this.#hidesFromHistory = true;
      await this.source(HIDE_FROM_HISTORY);
    }
    this.#linesRead += countLines(text);
    const { protocol } = this;
    const mark = protocol.mark(this.#linesRead, wantsPipeline);
    const reply = await this.#process.send(protocol.restore(this.#status) + text + mark);
    if (reply.type !== 'mark') return reply;
    this.#status = reply.status;
    // Restoring a code above 1 takes a subshell, which overwrites PIPESTATUS and is traced.
    const detailed = reply.status.code > 1 ? await this.#learnDetails() : reply;
    return detailed.type === 'mark' ? { type: 'mark', status: this.#status } : detailed;
  }

  /** Run code of ours between the page's commands. */
  async aside(code: string): Promise<Reply> {
    const reply = await this.#learnDetails();
    if (reply.type !== 'mark') return reply;
    return this.#process.send(this.protocol.aside(code, this.#status) + this.#idleMark(false));
  }

  /** The same, for code that has to change the shell itself. */
  source(code: string): Promise<Reply> {
    const path = join(this.#process.folder, 'aside');
    writeFileSync(path, code);
    return this.aside(sourceFile(path));
  }

  /** What a builtin prints, or nothing if the shell did not answer. */
  async ask(builtin: string): Promise<string | undefined> {
    const path = join(this.#process.folder, 'answer');
    const reply = await this.aside(capture(builtin, path));
    return reply.type === 'mark' ? readFileSync(path, 'utf8') : undefined;
  }

  /** The process ids of the shell's jobs, which a subshell could not list. */
  async listJobs(): Promise<number[]> {
    const path = join(this.#process.folder, 'answer');
    const reply = await this.source(captureJobs(path));
    return reply.type === 'mark' ? (readFileSync(path, 'utf8').match(/\d+/g) ?? []).map(Number) : [];
  }

  /** The statuses that probes have recorded since the last call, by id. */
  takeProbes(): Map<number, Status> {
    const { folder } = this.#process;
    const names = readdirSync(folder).filter((name) => /^\d/.test(name));
    for (const name of names) rmSync(join(folder, name));
    return new Map(names.map(parseProbe));
  }

  /** End the script, so that an EXIT trap runs. */
  end(): Promise<Reply> {
    return this.#process.end(this.protocol.restore(this.#status));
  }

  get lastCode(): number {
    return this.#status.code;
  }

  async #learnDetails(): Promise<Reply> {
    if (this.#status.pipeline) return { type: 'mark', status: this.#status };
    const reply = await this.#process.send(this.#idleMark(true));
    if (reply.type === 'mark') this.#status = { ...reply.status, code: this.#status.code };
    return reply;
  }

  #idleMark(detailed: boolean): string {
    return this.protocol.mark(this.#linesRead, detailed, this.#status.code !== 0);
  }
}
