/// <reference lib="dom" />
/// <reference lib="dom.iterable" />
import {
  type Answer,
  ENDPOINT,
  type Question,
  type Questions,
  type Reply,
  WAITING_HEADER,
} from '../protocol.js';

type Action = 'accept' | 'rerun' | 'open';

async function post(name: keyof Questions, question: object): Promise<Response> {
  return fetch(ENDPOINT + name, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(question),
    // Under a site's `no-referrer`, some browsers would leave the origin out.
    referrerPolicy: 'same-origin',
  });
}

/** Nothing if the server is away, or does not answer this browser. */
export async function ask<Name extends keyof Questions>(
  name: Name,
  question: Question<Name>,
): Promise<Answer<Name> | undefined> {
  return post(name, question)
    .then((response) => (response.ok ? response.json() : undefined))
    .catch(() => undefined);
}

export function act<Name extends Action>(name: Name, question: Question<Name>): Promise<Reply> {
  return post(name, question)
    .then((response) => response.json())
    .catch(() => ({ refusal: 'The dev server does not answer. Start it again.' }));
}

/** Ask for a page as a visit would. The answer is `waiting` if its blocks are still running, and `away` if the server is. */
export async function visit(
  address: string,
  signal?: AbortSignal,
): Promise<{ isFound: boolean; html: string } | 'waiting' | 'away'> {
  try {
    // A redirect to another site could not be read.
    const headers = { accept: 'text/html', [WAITING_HEADER]: '1' };
    const response = await fetch(address, { headers, cache: 'no-store', redirect: 'manual', signal });
    const html = await response.text();
    return response.headers.has(WAITING_HEADER)
      ? 'waiting'
      : { isFound: response.ok || response.type === 'opaqueredirect', html };
  } catch {
    return 'away';
  }
}

/** `work` never overlaps itself, and always runs once more after the last call. */
export function oneAtATime(work: () => Promise<void>): () => Promise<void> {
  let isBusy = false;
  let isWanted = false;
  return async () => {
    isWanted = true;
    if (isBusy) return;
    isBusy = true;
    try {
      while (isWanted) {
        isWanted = false;
        await work();
      }
    } finally {
      isBusy = false;
    }
  };
}
