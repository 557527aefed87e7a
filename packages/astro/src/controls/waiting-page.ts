import type { IncomingMessage, ServerResponse } from 'node:http';
import type { LatestRun, SharedRuns } from '#core';
import { browserModuleUrl } from '../internals/browser-modules.js';
import { addressOf, dropWrite } from '../internals/dev-server.js';
import { WAITING_HEADER } from '../protocol.js';

const PATIENCE_MS = 150;
// A page can also wait for one that it includes, but may just as well be slow to compile.
const PATIENCE_IF_UNSURE_MS = 1500;
const CHECK_MS = 50;
// Long enough for the browser to hear that its page is ready, and to ask for it.
const READY_FOR_MS = 3000;

const HTML = `<!doctype html>
<html lang="en" data-bash-exec-waiting>
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<meta name="color-scheme" content="light dark">
<title>Running…</title>
<noscript><meta http-equiv="refresh" content="2"></noscript>
<script type="module" src="${browserModuleUrl('page')}"></script>
</head>
<body><main><h1>This page will appear when its blocks have run.</h1></main></body>
</html>`;

/**
 * Astro answers a visit only when the page's blocks have run. A browser is not left waiting for that: it gets a page
 * that shows the run and asks again. Any other client waits for the real page.
 */
export class WaitingPage {
  readonly #runs: SharedRuns;
  readonly #addressesOf: (run: LatestRun) => string[];
  /** The addresses for which Astro is still at work on a request that has had this page for an answer. */
  readonly #pending = new Set<string>();
  /** When Astro was asked, for each address that it has just answered. That one waits for no earlier run. */
  readonly #ready = new Map<string, number>();
  #isClosed = false;

  constructor(runs: SharedRuns, addressesOf: (run: LatestRun) => string[]) {
    this.#addressesOf = addressesOf;
    this.#runs = runs;
  }

  handle(request: IncomingMessage, response: ServerResponse, next: () => void): void {
    const { method, headers } = request;
    const url = addressOf(request);
    // Browsers send the second only with a visit, and unlike the first also to an address that is not secure.
    const isVisit = headers['sec-fetch-dest'] === 'document' || headers['upgrade-insecure-requests'];
    const isScript = WAITING_HEADER in headers;
    if (method === 'GET' && (isVisit || isScript)) {
      const isDue = (waited: number): boolean => {
        const runs = this.#runsBefore(url);
        if (runs.length === 0 || waited < PATIENCE_MS) return false;
        return isScript || waited > PATIENCE_IF_UNSURE_MS || runs.some((run) => this.#isServedAt(run, url));
      };
      if (this.#isClosed ? isScript : this.#pending.has(url) && isDue(PATIENCE_MS)) {
        sendWaitingPage(response);
        return;
      }
      this.#watch(url, response, isDue);
    }
    next();
  }

  /** The server is about to restart, and a page that reloaded now might find none. */
  close(): void {
    this.#isClosed = true;
  }

  #watch(url: string, response: ServerResponse, isDue: (waited: number) => boolean): void {
    const askedAt = performance.now();
    const onAnswer = (status: number): void => {
      this.#pending.delete(url);
      if (status === 307) return;
      this.#ready.set(url, askedAt);
      setTimeout(() => this.#ready.get(url) === askedAt && this.#ready.delete(url), READY_FOR_MS).unref();
    };
    const takeOver = interceptAnswer(response, onAnswer);
    const timer = setInterval(() => {
      if (response.headersSent || !isDue(performance.now() - askedAt)) return;
      this.#pending.add(url);
      takeOver(sendWaitingPage);
    }, CHECK_MS);
    response.once('close', () => clearInterval(timer));
  }

  /** The runs that an address may be waiting for. Nothing tells for sure which pages it is made of. */
  #runsBefore(url: string): LatestRun[] {
    const readyAt = this.#ready.get(url) ?? -Infinity;
    return this.#runs.underWay().filter(({ startedAt }) => startedAt > readyAt);
  }

  #isServedAt(run: LatestRun, url: string): boolean {
    const bare = (address: string): string => address.replace(/\/?(?:\?.*)?$/, '');
    return this.#addressesOf(run).map(bare).includes(bare(url));
  }
}

function sendWaitingPage(response: ServerResponse): void {
  response.writeHead(202, {
    'content-type': 'text/html; charset=utf-8',
    'cache-control': 'no-store',
    [WAITING_HEADER]: '1',
  });
  response.end(HTML);
}

/** Returns a function with which to answer in Astro's place. What Astro writes after that is dropped. */
function interceptAnswer(
  response: ServerResponse,
  onAnswer: (status: number) => void,
): (send: (response: ServerResponse) => void) => void {
  const names = ['setHeader', 'appendHeader', 'removeHeader', 'writeHead', 'write', 'end'] as const;
  const originals = Object.fromEntries(names.map((name) => [name, response[name]]));
  let isTaken = false;
  let isAnswered = false;
  for (const name of names) {
    const original = response[name];
    const replacement = (...parameters: unknown[]): unknown => {
      if (!isAnswered && !name.endsWith('Header')) {
        isAnswered = true;
        onAnswer(name === 'writeHead' ? Number(parameters[0]) : response.statusCode);
      }
      return isTaken ? dropWrite(response, name, parameters) : Reflect.apply(original, response, parameters);
    };
    Object.assign(response, { [name]: replacement });
  }
  return (send) => {
    const latest = Object.fromEntries(names.map((name) => [name, response[name]]));
    send(Object.assign(response, originals));
    Object.assign(response, latest);
    isTaken = true;
  };
}
