import type { Prompt } from './prompts.js';

const STARTS_SHELL = /^(?:sudo |exec )?(?:su|ssh|(?:ba|da|z|k)?sh|chroot|-[is])\b|\b(?:exec|run) .*-\w*t\b/;
const ENDS_SHELL = /^(?:exit|logout)\b/;

/** Follows a session into and out of inner shells (ssh, sudo, a container), by the `user@host` in its prompts. */
export class Shells {
  /** Those of the page's own shell. The first prompt may have none. */
  readonly #own = new Set<string | undefined>();
  #inner: string | undefined;
  /** The inner shell has started another, whose prompt may be as plain as the page's. */
  #isNested = false;

  /** The inner shell that gets a command behind this prompt. Nothing for the page's own. */
  enter({ account, isNamed }: Prompt, command: string): string | undefined {
    if (this.#own.size === 0 || isNamed) this.#own.add(account);
    const staysInside = account === undefined && !isNamed && (this.#isNested || !this.#own.has(undefined));
    if (!staysInside) this.#inner = this.#own.has(account) ? undefined : account;
    this.#isNested =
      this.#inner !== undefined &&
      (STARTS_SHELL.test(command) || (staysInside && this.#isNested && !ENDS_SHELL.test(command)));
    return this.#inner;
  }
}
