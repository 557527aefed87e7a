import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { extname, join } from 'node:path';
import { execaSync } from 'execa';
import { chromium } from 'playwright-core';
import { beforeAll, onTestFinished } from 'vitest';
import { eventually } from './project.js';

const TYPES = {
  '.html': 'text/html; charset=utf-8',
  '.css': 'text/css',
  '.js': 'text/javascript',
  '.svg': 'image/svg+xml',
};

function launchChromium() {
  const { stdout } = execaSync('sh', ['-c', 'command -v chromium || command -v chromium-browser'], {
    reject: false,
  });
  if (!stdout) throw new Error('These tests need chromium on PATH.');
  return chromium.launch({ executablePath: stdout });
}

/** Call at the top of a test file. Gives a function that opens a page for one test. */
export function useBrowser() {
  let browser;
  beforeAll(async () => {
    browser = await launchChromium();
    return () => browser.close();
  });
  return async (address, options) => {
    const context = await browser.newContext({
      permissions: ['clipboard-read', 'clipboard-write'],
      ...options,
    });
    onTestFinished(() => context.close());
    const page = await context.newPage();
    // A dev server compiles the page first.
    await page.goto(address, { timeout: 180_000 });
    return page;
  };
}

export function shows(page, text, selector = '.bash-exec-output') {
  const read = async () => (await page.locator(selector).allInnerTexts()).map((own) => own.trim());
  return eventually(() => read().catch(() => []), 60_000).toEqual([text]);
}

/** Serve a built site on loopback. */
export async function serve(folder) {
  const server = createServer((request, response) => {
    const path = join(
      folder,
      new URL(request.url, 'http://127.0.0.1').pathname.replace(/\/$/, '/index.html'),
    );
    try {
      const body = readFileSync(path);
      response
        .writeHead(200, { 'content-type': TYPES[extname(path)] ?? 'application/octet-stream' })
        .end(body);
    } catch {
      response.writeHead(404).end();
    }
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  return { address: `http://127.0.0.1:${server.address().port}`, close: () => server.close() };
}
