import { digest } from '#page';
import { MOST_READ_IN_NET } from './disk-view.js';
import type { Dependency } from './project-files.js';
import type { State } from './state.js';

// Looking at a large folder may take one part in this many of the time.
const LOOK_RATIO = 30;
const PROMPT_CHANGES = 2;
const FIRST_WAIT_MS = 2000;

/** Keeps a host that asks again and again from working, or running pages, without end. */
export class Polling {
  readonly #large = new Map<string, { state: State; dueAt: number }>();
  readonly #restless = new Map<string, { value: string; told: string; changes: number; at: number }>();

  /** A poll gets the last look at a large folder, and starts the next one when that is due. */
  async defer(key: string, look: () => Promise<State>, isPoll: boolean): Promise<State> {
    const [known, started] = [isPoll ? this.#large.get(key) : undefined, performance.now()];
    if (known && started >= known.dueAt) {
      known.dueAt = Infinity;
      this.defer(key, look, false).catch(() => this.#large.delete(key));
    }
    if (known) return known.state;
    const state = await look();
    const dueAt = started + (performance.now() - started) * LOOK_RATIO;
    if ((state.count ?? 0) > MOST_READ_IN_NET) this.#large.set(key, { state, dueAt });
    else this.#large.delete(key);
    return state;
  }

  digest(found: Map<string, Dependency>): string {
    const values = [...found].map(
      ([name, state]) =>
        state.restless?.map((member) => this.#calm(...member)) ?? [name, state.hash, state.local],
    );
    return digest(values);
  }

  /** After a few changes, the next counts only once the files have been still, for twice as long each time. */
  #calm(key: string, { hash, local }: State): string {
    const [value, now] = [hash + local, performance.now()];
    const last = this.#restless.get(key) ?? { value, told: value, changes: 0, at: now };
    this.#restless.set(key, last);
    if (value !== last.value) Object.assign(last, { value, at: now });
    const wait = last.changes < PROMPT_CHANGES ? 0 : FIRST_WAIT_MS * 2 ** (last.changes - PROMPT_CHANGES);
    if (value !== last.told && now - last.at >= wait)
      Object.assign(last, { told: value, changes: last.changes + 1 });
    return last.told;
  }
}
