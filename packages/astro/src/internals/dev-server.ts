import type { IncomingMessage, ServerResponse } from 'node:http';
import type { DevServer } from '../astro-setup.js';

/** Make Vite load the page again, and the browser with it. */
export function announcePage({ server }: DevServer, path: string): void {
  server.watcher.emit('change', path);
}

/** See each request before Astro does, which puts its own handlers first. */
export function handleFirst(
  { server }: DevServer,
  handle: (request: IncomingMessage, response: ServerResponse, next: () => void) => void,
): void {
  server.middlewares.stack.unshift({ route: '', handle });
}
