import { visit } from './server.js';

const RETRY_MS = { waiting: 100, away: 1000 };

let attempt: AbortController | undefined;

/**
 * Reload once the server has the page ready, so that the old one stays in view until then.
 *
 * @param isWorthIt Gets the new HTML.
 */
export async function reloadWhenReady(isWorthIt: (html: string) => boolean = () => true): Promise<void> {
  attempt?.abort();
  attempt = new AbortController();
  const { signal } = attempt;
  while (!signal.aborted) {
    const answer = await visit(location.href, signal);
    if (signal.aborted) return;
    if (typeof answer === 'object') {
      if (isWorthIt(answer.html)) location.reload();
      else attempt = undefined;
      return;
    }
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS[answer]));
  }
}

export function isReloadDue(): boolean {
  return attempt !== undefined;
}

/** Vite has no way to put a reload off, but it skips one that is meant for another HTML file. */
export function takeOverReload(message: { path?: string }): void {
  if (message.path?.endsWith('.html')) return;
  message.path = '/astro-bash-exec-reloads-later.html';
  void reloadWhenReady();
}
