import { setTimeout as sleep } from 'node:timers/promises';
import type { Block, PatternDeadline } from '#page';
import { Display, isPrompt, matchesOutput } from '#page';
import { type Keyboard, type Scope, settle } from '#shell';
import { toKeystrokes } from './keys.js';
import { ReplScript } from './script.js';

const POLL_MS = 4;
const LONGEST_SETTLE_MS = 2000;
const KEPT_LENGTH = 16 * 1024;

type Answer = NonNullable<Block['settings']['answer']>[number];

/** Watches a terminal as a person would, and types when it is asked to. */
export class Typist {
  /** Those whose question has not come yet. */
  readonly answers: Answer[];
  /** For each program that is to be typed into, by the line that starts it. */
  readonly scripts: Map<number, ReplScript>;
  readonly #keyboard: Keyboard;
  readonly #scope: Scope;
  readonly #deadline: PatternDeadline;
  // Wide enough that no question is cut.
  readonly #screen = new Display([], 2000);
  #current: ReplScript | undefined;
  #awaitsEcho = false;
  /** Raw output since the last Enter. */
  #fresh = '';
  #hasNews = false;
  #commands = 0;
  #isDone = false;

  constructor({ settings, typing = [] }: Block, keyboard: Keyboard, scope: Scope, deadline: PatternDeadline) {
    this.answers = [...(settings.answer ?? [])];
    this.scripts = new Map(typing.map(([line, own]) => [line, new ReplScript(own)]));
    this.#keyboard = keyboard;
    this.#scope = scope;
    this.#deadline = deadline;
  }

  readonly onOutput = (raw: string): void => {
    this.#fresh = (this.#fresh + raw).slice(-KEPT_LENGTH);
    this.#hasNews = true;
    // A line editor asks where the cursor is, and waits to be told.
    if (raw.includes('\x1b[6n')) void this.#keyboard.type('\x1b[1;1R').catch(() => {});
  };

  readonly onCommand = (from: number, to: number): void => {
    this.#current = [...this.scripts].find(([line]) => line >= from && line < to)?.[1];
    this.#awaitsEcho = false;
    this.#commands++;
    this.#fresh = '';
  };

  /** Goes on until `stop`. */
  async work(): Promise<void> {
    while (!this.#isDone) {
      await sleep(POLL_MS);
      if (!this.#hasNews) continue;
      this.#hasNews = false;
      const command = this.#commands;
      if (!this.#choose()) continue;
      // Keys that come before the program reads them would be echoed twice, or a password once.
      await this.#settle();
      const choice = command === this.#commands ? this.#choose() : undefined;
      if (choice) await this.#type(choice());
    }
  }

  stop(): void {
    this.#isDone = true;
  }

  /** If the screen asks for something: a function that takes the keys for it. */
  #choose(): (() => string[]) | undefined {
    const text = this.#screen.plain(this.#fresh);
    const [answer] = this.answers;
    // Spaces at the end of a redrawn line do not show.
    if (answer && [text, `${text} `].some((shown) => matchesOutput(shown, answer.question, this.#deadline)))
      return () => toKeystrokes(this.answers.shift()?.keys ?? '');
    const script = this.#current;
    if (!script || script.isOver || (this.#awaitsEcho && !text.includes('\n'))) return undefined;
    const prompt = text.slice(text.lastIndexOf('\n') + 1);
    if (!isPrompt(prompt, script.typing.prompts, this.#deadline)) return undefined;
    return () => {
      this.#awaitsEcho = true;
      return [script.next(prompt)];
    };
  }

  async #type(keystrokes: string[]): Promise<void> {
    for (const [index, keys] of keystrokes.entries()) {
      if (index > 0) await this.#settle();
      if (this.#isDone) return;
      this.#fresh = '';
      await this.#keyboard.type(keys);
    }
  }

  async #settle(): Promise<void> {
    await settle(this.#scope, LONGEST_SETTLE_MS);
    this.#keyboard.screen.drain();
  }
}
