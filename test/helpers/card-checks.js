import { expect } from 'vitest';
import { fence } from './project.js';

/** Runs in the page. The text in cards that is hard to read on what lies behind it. */
function findDimText(least) {
  const pen = new OffscreenCanvas(1, 1).getContext('2d', { willReadFrequently: true });
  const luminanceOf = (colours) => {
    for (const colour of colours) {
      pen.fillStyle = colour;
      pen.fillRect(0, 0, 1, 1);
    }
    const [red, green, blue] = [...pen.getImageData(0, 0, 1, 1).data].map(
      (value) => ((value / 255 + 0.055) / 1.055) ** 2.4,
    );
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue + 0.05;
  };
  const canvas = getComputedStyle(document.documentElement).colorScheme === 'dark' ? '#121212' : '#fff';
  const behind = (element) =>
    element ? [...behind(element.parentElement), getComputedStyle(element).backgroundColor] : [canvas];
  const ours =
    '.bash-exec :is(.bash-exec-exit, .bash-exec-title, .bash-exec-output) *, .bash-exec-command-exit';
  return [...document.querySelectorAll(ours)].flatMap((element) => {
    const hasText = [...element.childNodes].some((node) => node.nodeType === 3 && node.data.trim());
    if (!hasText || !element.checkVisibility()) return [];
    const [back, front] = [behind(element), [...behind(element), getComputedStyle(element).color]].map(
      luminanceOf,
    );
    const contrast = Math.max(back / front, front / back);
    return contrast < least ? `${element.textContent}: ${contrast.toFixed(1)}` : [];
  });
}

/** Runs in the page. The buttons that lie over text or over each other. */
function findOverlaps() {
  const meet = (a, b) =>
    Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1 &&
    Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 1;
  return [...document.querySelectorAll('.bash-exec')].flatMap((card) => {
    const covers = [...card.querySelectorAll('button')].filter((element) =>
      element.checkVisibility({ opacityProperty: true }),
    );
    const lines = [...card.querySelectorAll('pre > code, samp')].filter(
      (code) => !code.closest('.bash-exec-frame'),
    );
    const texts = lines.flatMap((code) => {
      const view = code.closest('pre') ?? code;
      const edge = view.getBoundingClientRect().left + view.clientLeft + view.clientWidth;
      const walker = document.createTreeWalker(code, NodeFilter.SHOW_TEXT);
      const boxes = [];
      for (const range = new Range(); walker.nextNode(); boxes.push(...range.getClientRects()))
        range.selectNode(walker.currentNode);
      return boxes.map(({ left, right, top, bottom }) => ({
        left,
        right: Math.min(right, edge),
        top,
        bottom,
      }));
    });
    return covers.flatMap((cover) => {
      const others = covers.filter((other) => other !== cover).map((other) => other.getBoundingClientRect());
      return [...texts, ...others].some((box) => meet(box, cover.getBoundingClientRect()))
        ? `${cover.outerHTML} in ${card.textContent}`
        : [];
    });
  });
}

export const COPIED = [
  `cat <<E\n# Shop\nE\necho ${'wide-'.repeat(30)}`,
  `echo one \\\n  two\ntest -e ${'long-'.repeat(30)}\ncat <<E\n# Shop\nE\necho three`,
];

/** The first two cards hold `COPIED`. */
export const cardsPage = (meta = '') =>
  `---\ntitle: Cards\n---\n\nSome prose.\n\n~~~sh\nan ordinary block\n~~~\n\n` +
  fence(COPIED[0]) +
  fence(COPIED[1], `transcript exit=0,1 ${meta}`) +
  fence(String.raw`printf '\e[31mred\e[0m\n\e[32mgreen\e[0m\n'`) +
  fence('$ ls nowhere', 'exit=2', 'console') +
  fence('a: 1', 'save=a.yaml', 'yaml') +
  fence(String.raw`seq 99; printf '\e[37mwhite \e[30mblack \e[42mPASS\e[0m\n\e[41;97mFAIL\e[0m\n'`);

/** @param button The selector of the host's copy button, if it has one. */
export async function checkCards(page, { button, contrast = 4.5 }) {
  expect(await page.evaluate(findDimText, contrast)).toEqual([]);
  expect(await page.evaluate(findOverlaps)).toEqual([]);
  expect(await page.evaluate(() => document.documentElement.scrollWidth - innerWidth)).toBeLessThanOrEqual(0);
  expect(await page.locator('.bash-exec').nth(2).locator('.bash-exec-output').innerText()).toMatch(
    /^red\n+green\s*$/,
  );
  expect((await page.locator('body').innerText()).match(/echo three/g)).toHaveLength(1);
  const long = page.locator('.bash-exec-output').last();
  expect((await long.boundingBox()).height).toBeLessThan(600);
  await long.press('End');
  const isEndShown = (box) => {
    const last = [...box.querySelectorAll('span')].findLast(({ textContent }) => textContent === 'FAIL');
    return last.getBoundingClientRect().bottom <= box.getBoundingClientRect().bottom && box.scrollTop > 0;
  };
  await expect.poll(() => long.evaluate(isEndShown), { timeout: 20_000 }).toBe(true);
  for (const [index, copied] of button ? COPIED.entries() : []) {
    const own = page.locator('.bash-exec').nth(index).locator(`${button}:visible`);
    expect(await own.count()).toBe(1);
    await page.evaluate(() => navigator.clipboard.writeText(''));
    await own.click();
    await expect
      .poll(async () => (await page.evaluate(() => navigator.clipboard.readText())).trimEnd())
      .toBe(copied);
  }
}

/** SHOTS=folder keeps a screenshot of each page that is checked. */
export async function keepShot(page, name) {
  if (process.env.SHOTS)
    await page.screenshot({ path: `${process.env.SHOTS}/${name.replace(/\W+/g, '-')}.png`, fullPage: true });
}
