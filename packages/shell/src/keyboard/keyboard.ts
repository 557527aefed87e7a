import { setTimeout as sleep } from 'node:timers/promises';
import { Output } from '../io/output.js';
import type { Connection } from '../protocol/connection.js';
import type { Scope } from '../scope.js';
import { system } from '../system.js';

const RETRY_MS = 5;

/** A terminal that a shell's commands read from and write to, as they would at a prompt. */
export class Keyboard {
  readonly screen: Output;
  readonly #connection: Connection;
  #savedTraps = '';
  #isAttached = false;

  private constructor(screen: Output, connection: Connection) {
    this.screen = screen;
    this.#connection = connection;
  }

  /** @param earlier The one that this shell had last. */
  static async attach(
    scope: Scope,
    connection: Connection,
    columns: number,
    earlier: Keyboard | undefined,
  ): Promise<Keyboard> {
    const keyboard =
      earlier && !system.replacesTerminals
        ? earlier
        : new Keyboard(scope.own(await Output.open(scope, columns)), connection);
    // Bash shares the terminal's signals with its commands. At a prompt it would outlive them.
    keyboard.#savedTraps = await connection.askItself('\\builtin trap -p INT HUP; \\builtin trap : INT HUP');
    keyboard.#isAttached = true;
    keyboard.screen.take();
    return keyboard;
  }

  async type(text: string): Promise<void> {
    for (let left = Buffer.from(text); this.#isAttached; await sleep(RETRY_MS)) {
      left = left.subarray(this.screen.type(left));
      if (left.length === 0) return;
    }
  }

  /** Closing the terminal takes /dev/tty away again. The HUP that it sends may come late, so that stays caught. */
  async detach(isShellAlive: boolean): Promise<void> {
    this.#isAttached = false;
    if (!isShellAlive) return;
    if (system.replacesTerminals) this.screen.close();
    await this.#connection.source(`\\builtin trap - INT\n${this.#savedTraps}`);
  }
}
