import { createContext, Script } from 'node:vm';
import { digest } from '../files.js';

// Nothing else runs meanwhile, not even a signal's handler, so one search gets far less than a block may.
const LONGEST_SEARCH_MS = 2000;
const MS_PER_CHARACTER = 0.002;
// A quick search is no backtracking, however many of them a chatty server causes.
const FREE_MS = 20;

let sandbox: { context: { work?: () => unknown }; script: Script } | undefined;
/** A run is judged more than once. */
const hopeless = new Set<string>();

export class SlowPattern extends Error {
  constructor(pattern: RegExp) {
    super(
      `The pattern ${pattern} took too long, so it was stopped. A repeat inside a repeat, as in (a+)*, can try endless ways to match. Simplify it, or use plain text.`,
    );
  }
}

/** The time that an author's regexes may take for one block. */
export class PatternDeadline {
  #left: number;

  constructor(timeout = Infinity) {
    this.#left = timeout;
  }

  /** Throws a `SlowPattern` if `work`, which searches `text` for `pattern`, does not end in time. */
  search<Result>(pattern: string | RegExp, text: string, work: () => Result): Result {
    if (typeof pattern === 'string') return work();
    if (this.#left <= 0 || (hopeless.size > 0 && hopeless.has(digest([pattern, text]))))
      throw new SlowPattern(pattern);
    sandbox ??= { context: createContext({}), script: new Script('work()') };
    const { context, script } = sandbox;
    const longest = LONGEST_SEARCH_MS + text.length * MS_PER_CHARACTER;
    const started = performance.now();
    context.work = work;
    try {
      return script.runInContext(context, { timeout: Math.ceil(Math.min(this.#left, longest)) });
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
      if (longest <= this.#left) hopeless.add(digest([pattern, text]));
      throw new SlowPattern(pattern);
    } finally {
      context.work = undefined;
      this.#left -= Math.max(0, performance.now() - started - FREE_MS);
    }
  }
}
