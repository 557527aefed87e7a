import type { IncomingMessage, ServerResponse } from 'node:http';
import type { DevServer } from '../astro-setup.js';

/** Make Vite load the page again, and the browser with it. */
export function announcePage({ server }: DevServer, path: string): void {
  server.watcher.emit('change', path);
}

/** See each request before Astro answers it. */
export function handleFirst(
  { server }: DevServer,
  handle: (request: IncomingMessage, response: ServerResponse, next: () => void) => void,
): void {
  server.middlewares.stack.unshift({ route: '', handle });
}

/** The address as the browser sent it. By now Astro may have taken `base` off `request.url`. */
export function addressOf(request: IncomingMessage & { originalUrl?: string }): string {
  return request.originalUrl ?? request.url ?? '/';
}

/** What to do in place of a method of a response, so that Astro goes on as if it had been called. */
export function dropWrite(response: ServerResponse, method: string, parameters: unknown[]): unknown {
  const callback = parameters.at(-1);
  if (typeof callback === 'function') process.nextTick(callback);
  return method === 'write' || response;
}

/** Vite offers this only as a middleware, which takes any path. Returns whether it is there. */
export function openInEditor({ server }: DevServer, path: string, line: number): boolean {
  const launch = server.middlewares.stack.find(({ route }) => route === '/__open-in-editor')?.handle;
  if (typeof launch !== 'function') return false;
  const request = { url: `/?file=${encodeURIComponent(`${path}:${line}:1`)}` };
  Reflect.apply(launch, undefined, [request, { end() {} }, () => {}]);
  return true;
}
