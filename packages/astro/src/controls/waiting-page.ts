import type { IncomingMessage, ServerResponse } from 'node:http';
import type { SharedRuns } from '#core';
import { browserModuleUrl } from '../internals/browser-modules.js';
import { dropWrite } from '../internals/dev-server.js';
import { WAITING_HEADER } from '../protocol.js';

const PATIENCE_MS = 150;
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
  /** The addresses for which Astro is still at work on a request that has had this page for an answer. */
  readonly #pending = new Set<string>();
  /** When Astro was asked, for each address that it has just answered. That one waits for no earlier run. */
  readonly #ready = new Map<string, number>();

  constructor(runs: SharedRuns) {
    this.#runs = runs;
  }

  handle(request: IncomingMessage, response: ServerResponse, next: () => void): void {
    const { url = '/', method, headers } = request;
    // Browsers send the second only with a visit, and unlike the first also to an address that is not secure.
    const isVisit = headers['sec-fetch-dest'] === 'document' || headers['upgrade-insecure-requests'];
    if (method === 'GET' && (isVisit || headers[WAITING_HEADER])) {
      if (this.#pending.has(url) && this.#mayWait(url)) {
        sendWaitingPage(response);
        return;
      }
      this.#watch(url, response);
    }
    next();
  }

  #watch(url: string, response: ServerResponse): void {
    const askedAt = performance.now();
    const onAnswer = (status: number): void => {
      this.#pending.delete(url);
      if (status === 307) return;
      this.#ready.set(url, askedAt);
      setTimeout(() => this.#ready.get(url) === askedAt && this.#ready.delete(url), READY_FOR_MS).unref();
    };
    const takeOver = interceptAnswer(response, onAnswer);
    const timer = setInterval(() => {
      if (response.headersSent || performance.now() - askedAt < PATIENCE_MS || !this.#mayWait(url)) return;
      this.#pending.add(url);
      takeOver(sendWaitingPage);
    }, CHECK_MS);
    response.once('close', () => clearInterval(timer));
  }

  /** Nothing tells which pages an address is made of. */
  #mayWait(url: string): boolean {
    const readyAt = this.#ready.get(url) ?? -Infinity;
    return this.#runs
      .all()
      .some(({ startedAt, finishedAt }) => finishedAt === undefined && startedAt > readyAt);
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
