import type { IncomingMessage } from 'node:http';

const LOOPBACK = /^(?:127(?:\.\d+){3}|::1)$/;
const PROXY_HEADER = /^(?:forwarded|via|x-forwarded-for|x-real-ip)$/;

/** Whether a request was sent by one of this server's own pages, in a browser on this machine. */
export function isFromOwnPage({ method, headers, socket }: IncomingMessage): boolean {
  const [client, server] = [socket.remoteAddress, socket.localAddress].map(bareAddress);
  // Under `--host`, a browser here may use the machine's network address. A tunnel connects from here too.
  const isHere =
    client !== undefined &&
    (LOOPBACK.test(client) || client === server) &&
    !Object.keys(headers).some((name) => PROXY_HEADER.test(name));

  const host = headers.host ?? headers[':authority'];
  const scheme = 'encrypted' in socket ? 'https' : 'http';
  if (!isHere || method !== 'POST' || headers.origin !== `${scheme}://${host}`) return false;

  // Any other name could be a stranger's site that has been pointed at this machine.
  const name = bareAddress(URL.parse(headers.origin)?.hostname) ?? '';
  const isOwnName = /(?:^|\.)localhost$/.test(name) || LOOPBACK.test(name) || name === server;
  // A form cannot send this type.
  return isOwnName && headers['content-type'] === 'application/json';
}

function bareAddress(address: string | undefined): string | undefined {
  return address?.replace(/^\[|\]$|^::ffff:/g, '');
}
