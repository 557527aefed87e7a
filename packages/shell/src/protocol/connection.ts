import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { StateLog } from '../state/state-log.js';
import { quote } from '../syntax/quote.js';
import { countLines } from '../syntax/split.js';
import type { BashProcess, Reply } from './process.js';
import { Protocol, parseProbe, type Status } from './protocol.js';
import { capture, HIDE_FROM_HISTORY, sourceFile } from './snippets.js';

const ENABLES_HISTORY = /\s-\w*o\s+history\b/;

/** Takes turns with bash, and keeps `$?`, PIPESTATUS and LINENO as the page's last command left them. */
export class Connection {
  readonly protocol: Protocol;
  /** Nothing unless the shell keeps its state. */
  readonly stateLog: StateLog | undefined;
  readonly #process: BashProcess;
  /** What the page's next command finds in `$?` and PIPESTATUS. */
  status: Status = { code: 0 };
  #linesRead = 0;
  #hidesFromHistory = false;

  constructor(process: BashProcess, tag: string, keepsState: boolean) {
    this.#process = process;
    this.stateLog = keepsState ? new StateLog(process.folder) : undefined;
    this.protocol = new Protocol(process.folder, tag, this.stateLog?.word);
  }

  begin(cwd: string): Promise<Reply> {
    return this.#process.send(this.protocol.prelude(cwd) + this.protocol.mark(0, false));
  }

  /** Run the page's own text. */
  async run(text: string, wantsPipeline: boolean, terminal?: string): Promise<Reply> {
    if (!this.#hidesFromHistory && ENABLES_HISTORY.test(text)) {
      this.#hidesFromHistory = true;
      await this.source(HIDE_FROM_HISTORY);
    }
    this.#linesRead += countLines(text);
    const { protocol } = this;
    const mark = protocol.mark(this.#linesRead, wantsPipeline);
    const sent = terminal === undefined ? text : protocol.onTerminal(text, terminal);
    const reply = await this.#process.send(protocol.restore(this.status) + sent + mark);
    if (reply.type !== 'mark') return reply;
    this.stateLog?.collect();
    this.status = reply.status;
    // Restoring a code above 1 takes a subshell, which overwrites PIPESTATUS and is traced.
    const detailed = reply.status.code > 1 ? await this.#learnDetails() : reply;
    return detailed.type === 'mark' ? { type: 'mark', status: this.status } : detailed;
  }

  /** Run code of ours between the page's commands. */
  async aside(code: string, changesShell = false): Promise<Reply> {
    const reply = await this.#learnDetails();
    if (reply.type !== 'mark') return reply;
    return this.#process.send(this.protocol.aside(code, this.status) + this.#idleMark(false, changesShell));
  }

  /** The same, for code that has to change the shell itself. */
  source(code: string): Promise<Reply> {
    const path = join(this.#process.folder, 'aside');
    writeFileSync(path, code);
    return this.aside(sourceFile(path), true);
  }

  /** What a builtin prints, or nothing if the shell did not answer. */
  async ask(builtin: string): Promise<string | undefined> {
    const path = join(this.#process.folder, 'answer');
    const reply = await this.aside(capture(builtin, path));
    return reply.type === 'mark' ? readFileSync(path, 'utf8') : undefined;
  }

  /** The same, for what a subshell could not tell, such as the shell's jobs and traps. */
  async askItself(code: string): Promise<string> {
    const path = join(this.#process.folder, 'answer');
    const reply = await this.source(`{ ${code}\n} >|${quote(path)}\n`);
    return reply.type === 'mark' ? readFileSync(path, 'utf8') : '';
  }

  /** The statuses that probes have recorded since the last call, by id. One in a loop can have several. */
  takeProbes(): Map<number, Status[]> {
    const { folder } = this.#process;
    const probes = new Map<number, Status[]>();
    for (const name of readdirSync(folder)
      .filter((file) => /^\d/.test(file))
      .sort()) {
      rmSync(join(folder, name));
      const [id, status] = parseProbe(name);
      probes.set(id, [...(probes.get(id) ?? []), status]);
    }
    return probes;
  }

  /** End the script, so that an EXIT trap runs. */
  end(): Promise<Reply> {
    return this.#process.end(this.protocol.restore(this.status));
  }

  async #learnDetails(): Promise<Reply> {
    if (this.status.pipeline) return { type: 'mark', status: this.status };
    const reply = await this.#process.send(this.#idleMark(true, false));
    if (reply.type === 'mark') this.status = { ...reply.status, code: this.status.code };
    return reply;
  }

  #idleMark(detailed: boolean, hasChanged: boolean): string {
    return this.protocol.mark(this.#linesRead, detailed, this.status.code !== 0, hasChanged);
  }
}
