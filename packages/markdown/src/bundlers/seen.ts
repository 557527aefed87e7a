// A bundler may load this module more than once.
const SLOT = Symbol.for('astro-bash-exec.seen');
const slots = globalThis as { [SLOT]?: Set<string> };

/** The pages with blocks that our plugins are given from now on. */
export function collectSeenPages(): Set<string> {
  slots[SLOT] ??= new Set();
  return slots[SLOT];
}

export function markAsSeen(path: string): void {
  slots[SLOT]?.add(path);
}
