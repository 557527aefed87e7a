import type { Plan, Runner } from '#core';

const SHORTEST_POLL_MS = 500;
// Polling may take one part in this many of the time.
const POLL_RATIO = 30;
const UNCOVERED =
  'This page is compiled by webpack or rspack, which keep old pages and would not run its blocks again. Use astro-bash-exec/docusaurus or, elsewhere, add the loader astro-bash-exec/webpack-loader.';

interface Followed {
  runner: Runner;
  plan: Plan;
  dependencies: string | undefined;
}

// A bundler may load this module more than once.
const SLOT = Symbol.for('astro-bash-exec.bundlers');
const slots = globalThis as {
  [SLOT]?: { isCovered: boolean; listeners: Map<string, (path: string) => void> };
};
slots[SLOT] ??= { isCovered: false, listeners: new Map() };
const shared = slots[SLOT];

const followed = new Map<string, Followed>();
const unsteady = new Set<string>();
let isPolling = false;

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
    /@(?:mdx-js[\\/]loader|docusaurus[\\/]mdx-loader|next[\\/]mdx)[\\/]/.test(path),
  )
    ? UNCOVERED
    : undefined;
}

/** @param before What the page depended on when it started. */
export async function follow(runner: Runner, plan: Plan, before: string | undefined): Promise<void> {
  const { path } = plan.page;
  if (shared.listeners.size === 0 || path === undefined) return;
  const after = await runner.dependencies(plan);
  // A change during the run gets one more. A second is the page's own doing, and would loop.
  const isLoop = after !== before && unsteady.has(path);
  if (after === before || isLoop) unsteady.delete(path);
  else unsteady.add(path);
  followed.set(path, { runner, plan, dependencies: isLoop ? after : before });
  if (!isPolling) setTimeout(poll, SHORTEST_POLL_MS).unref();
  isPolling = true;
}

async function poll(): Promise<void> {
  const started = performance.now();
  await Promise.all(
    [...followed].map(async ([path, page]) => {
      if ((await page.runner.dependencies(page.plan)) === page.dependencies || followed.get(path) !== page)
        return;
      followed.delete(path);
      for (const listener of shared.listeners.values()) listener(path);
    }),
  );
  setTimeout(poll, Math.max(SHORTEST_POLL_MS, (performance.now() - started) * POLL_RATIO)).unref();
}
