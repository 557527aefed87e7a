/// <reference types="astro/client" />
// Runs in every page of the dev server, and in the waiting page.

import { CHANGED } from '../protocol.js';
import { CardControls } from './card-controls.js';
import { addStylesheet, memory } from './dom.js';
import { restorePlace, savePlace } from './place.js';
import { isReloadDue, reloadWhenReady, takeOverReload } from './reload.js';
import { ask, oneAtATime } from './server.js';
import { showStatus } from './status.js';

const STYLESHEET = new URL('../../assets/preview.css', import.meta.url);
const POLL_MS = 150;
// Vite's own message to reload comes within this time, unless the page was not listening yet.
const RELOAD_PATIENCE_MS = 2000;

const isWaitingPage = document.documentElement.hasAttribute('data-bash-exec-waiting');
const controls = new WeakMap<HTMLElement, CardControls>();
let styles: Promise<unknown> | undefined;
let poll: ReturnType<typeof setTimeout> | undefined;
let overdue: ReturnType<typeof setTimeout> | undefined;

function findCards(): CardControls[] {
  return [...document.querySelectorAll<HTMLElement>('[data-bash-exec-page]')].map((card) => {
    const known = controls.get(card) ?? new CardControls(card);
    controls.set(card, known);
    return known;
  });
}

function loadStyles(): Promise<unknown> {
  styles ??= addStylesheet(document.head, STYLESHEET);
  return styles;
}

const refresh = oneAtATime(async () => {
  const cards = findCards();
  const pages = [...new Set(cards.map(({ id }) => id.page))];
  const status = await ask('status', { pages });
  if (status && (status.run || cards.length > 0)) await loadStyles();
  showStatus(status?.run);
  if (!status) return;
  for (const page of pages) memory.set(`address:${page}`, location.pathname);
  const old = cards.filter((card) => card.show(status.pages[card.id.page], status.run));

  clearTimeout(poll);
  clearTimeout(overdue);
  if (status.run) poll = setTimeout(refresh, POLL_MS);
  else if (old.length > 0) overdue = setTimeout(() => catchUp(old), RELOAD_PATIENCE_MS);
});

function catchUp(old: CardControls[]): void {
  if (!isReloadDue()) void reloadWhenReady((html) => old.some(({ id }) => !html.includes(id.version)));
}

import.meta.hot?.on(CHANGED, refresh);
import.meta.hot?.on('vite:ws:connect', refresh);
import.meta.hot?.on('vite:beforeFullReload', (message) => {
  if (isWaitingPage || findCards().length > 0) takeOverReload(message);
});
// Astro's client router swaps the head and the body, and does not run this again.
document.addEventListener('astro:after-swap', () => {
  styles = undefined;
  void refresh();
});

if (isWaitingPage) {
  void Promise.all([loadStyles(), refresh(), reloadWhenReady()]);
} else {
  const hasCards = findCards().length > 0;
  if (hasCards) void loadStyles();
  void refresh().then(() => {
    if (hasCards) restorePlace();
    // Not before, or a quick second reload would save the top of the page.
    addEventListener('pagehide', savePlace);
  });
}
