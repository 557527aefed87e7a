import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import axe from 'axe-core';
import { eventually, fence } from './project.js';

export const TOOLBAR = { rest: 'devToolbar: { enabled: true }' };

/** A block whose written output is `written`, and whose real output is `real`. */
export const stale = (real, written = 'old') => fence(`$ echo ${real}\n${written}`, 'match', 'console');

/** Commands that wait until the test has made the file `../NAME`. */
export const until = (site, name) => `until [ -e ${site.outside}/${name} ]; do sleep 0.05; done`;

/** Reading a page fails while it reloads. */
export const sees = (read) => eventually(() => read().catch(() => 'reloading'), 60_000);

export const statusOf = (page) => sees(async () => (await page.getByRole('status').allInnerTexts()).join());

export const button = (within, name) => within.getByRole('button', { name, exact: true });

/** Wait until the page hears of saves, and its cards are up to date. */
export async function settled(page) {
  await sees(() =>
    page.locator('.bash-exec:not([data-bash-exec-old]) > .bash-exec-controls').count(),
  ).toBeGreaterThan(0);
  await page.waitForLoadState('networkidle');
  return page;
}

/** A reload that is due can cut a visit short. */
export async function visit(page, address) {
  await sees(() => page.goto(address).then(() => page.url())).toBe(address);
  await settled(page);
}

export async function violationsIn(page, context) {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate((within) => window.axe.run(within), context);
  return violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
}

export async function keepShot(page, name) {
  const { SHOTS } = process.env;
  if (!SHOTS) return;
  mkdirSync(SHOTS, { recursive: true });
  await page.screenshot({ path: join(SHOTS, `preview-${name}.png`), animations: 'disabled' });
}

/** What each card of a page says of itself. */
export function cardsOf(html) {
  const marks = /data-bash-exec-page="(\w+)" data-bash-exec-block="(\d+)" data-bash-exec-version="(\w+)"/g;
  return [...html.matchAll(marks)].map(([, page, block, version]) => ({
    page,
    block: Number(block),
    version,
  }));
}

/** Ask what a page's script would, without a browser. */
export async function ask(dev, name, question) {
  const response = await fetch(dev.address(`__bash-exec/${name}`), {
    method: 'POST',
    headers: { origin: new URL(dev.address('')).origin, 'content-type': 'application/json' },
    body: JSON.stringify(question),
  });
  return response.json();
}
