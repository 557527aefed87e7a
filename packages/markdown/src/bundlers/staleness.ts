import type { Outcome, Page, Runner, SharedRuns } from '#core';

const UNCOVERED =
  'This page is compiled by webpack or rspack, which keep old pages and would not run its blocks again. Use astro-bash-exec/docusaurus or, elsewhere, add the loader astro-bash-exec/webpack-loader.';

// A bundler may load this module more than once.
const SLOT = Symbol.for('astro-bash-exec.bundlers');
const slots = globalThis as {
  [SLOT]?: { isCovered: boolean; listeners: Map<string, (path: string) => void> };
};
slots[SLOT] ??= { isCovered: false, listeners: new Map() };
const shared = slots[SLOT];

const watched = new WeakMap<Runner, SharedRuns>();

/** Say that pages are compiled again whenever they have to be. */
export function markAsCovered(): void {
  shared.isCovered = true;
}

/** For a dev server: hear of each page whose results no longer hold. A later listener of the same name replaces this. */
export function followPages(name: string, onStale: (path: string) => void): void {
  shared.listeners.set(name, onStale);
}

/** A warning, if this is called by a bundler that we know keeps compiled pages. */
export function describeStaleBundler(loaded: string[]): string | undefined {
  if (shared.isCovered || process.env.TURBOPACK) return undefined;
  return loaded.some((path) =>
    /@(?:mdx-js[\\/]loader|docusaurus[\\/]mdx-loader)[\\/]|next[\\/]dist[\\/]build[\\/]webpack-build[\\/]impl|@next[\\/]mdx[\\/]/.test(
      path,
    ),
  )
    ? UNCOVERED
    : undefined;
}

/** Check a page. Under a dev server, its listeners then hear when the results no longer hold. */
export async function checkAndFollow(runner: Runner, page: Page): Promise<Outcome> {
  if (shared.listeners.size === 0 || page.path === undefined) return runner.check(page);
  const { SharedRuns, Watcher } = await import('#core');
  let runs = watched.get(runner);
  if (!runs) {
    runs = new SharedRuns(runner);
    watched.set(runner, runs);
    new Watcher(runs, {
      onStale({ path, finishedAt }) {
        // A run that was under way has been started again, and the bundler still waits for it.
        if (finishedAt !== undefined) for (const listener of shared.listeners.values()) listener(path);
      },
      onWarning: (message) => console.warn(`astro-bash-exec: ${message}`),
    });
  }
  // A bundler asks when it knows of a change, which the watcher may not have seen yet.
  runs.release(page.path);
  return runs.check(page);
}
