import { visit } from './server.js';

const RETRY_MS = { waiting: 100, away: 1000 };
// A reload would cancel the reader's click on a link. A page that is still here after this long has stayed.
const LEAVING_MS = 5000;

let attempt: AbortController | undefined;
let leftAt = -Infinity;

function noteLeaving(): void {
  leftAt = performance.now();
}

/**
 * Reload once the server has the page ready, so that the old one stays in view until then.
 *
 * @param isWorthIt Gets the new HTML.
 */
export async function reloadWhenReady(isWorthIt: (html: string) => boolean = () => true): Promise<void> {
  attempt?.abort();
  attempt = new AbortController();
  const { signal } = attempt;
  addEventListener('beforeunload', noteLeaving);
  while (!signal.aborted) {
    const answer = await visit(location.href, signal);
    const rest = leftAt + LEAVING_MS - performance.now();
    if (rest > 0) await sleep(rest);
    if (signal.aborted) return;
    if (typeof answer === 'object') {
      if (isWorthIt(answer.html)) location.reload();
      else attempt = undefined;
      return;
    }
    await sleep(RETRY_MS[answer]);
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

function sleep(ms: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms));
}
