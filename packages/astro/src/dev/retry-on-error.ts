import type { ServerResponse } from 'node:http';
import { dropWrite } from '../internals/dev-server.js';

/** If the answer turns out to be an error, drop it, and have the browser ask for `url` again when `ready`. */
export function retryOnError(response: ServerResponse, url: string, ready: Promise<unknown>): void {
  const { writeHead, end } = response;
  let isDropped = false;

  function retry(): void {
    for (const name of response.getHeaderNames()) response.removeHeader(name);
    // With the dot, a path that starts with two slashes is not read as another host.
    writeHead.call(response, 307, { location: `/.${url}`, 'cache-control': 'no-store' });
    Reflect.apply(end, response, []);
  }

  for (const name of ['writeHead', 'write', 'end'] as const) {
    const original = response[name];
    const replacement = (...parameters: unknown[]): unknown => {
      const status = name === 'writeHead' ? Number(parameters[0]) : response.statusCode;
      if (!isDropped && status >= 400 && !response.headersSent) {
        isDropped = true;
        void ready.then(retry);
      }
      return isDropped
        ? dropWrite(response, name, parameters)
        : Reflect.apply(original, response, parameters);
    };
    Object.assign(response, { [name]: replacement });
  }
}
