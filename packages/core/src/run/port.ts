import { connect } from 'node:net';
import { readText } from '../files.js';

// As /proc prints them: any address, 127.x.x.x, ::1, and 127.x.x.x mapped into IPv6.
const REACHABLE_ON_LOOPBACK = /^(?:0+|(?:0{16}FFFF0000)?\w{6}7F|0{24}01000000)$/;

/** Whether something listens on `port` at a loopback address. */
export async function isListening(port: number): Promise<boolean> {
  // Where the kernel can be asked, do not connect: that would use up a server that takes one connection.
  const table = readText('/proc/net/tcp');
  if (!table?.includes(':')) return canConnect(port);
  const listeners = `${table}${readText('/proc/net/tcp6')}`.matchAll(/^ *\d+: (\w+):(\w{4}) \S+ 0A /gm);
  return [...listeners].some(
    ([, address = '', hex = '']) => Number.parseInt(hex, 16) === port && REACHABLE_ON_LOOPBACK.test(address),
  );
}

export async function canConnect(port: number): Promise<boolean> {
  const attempts = ['127.0.0.1', '::1'].map(
    (host) =>
      new Promise<boolean>((resolve) => {
        const finish = (connected: boolean): void => {
          socket.destroy();
          resolve(connected);
        };
        const socket = connect({ host, port, timeout: 500 }, () => finish(true));
        socket.on('error', () => finish(false)).on('timeout', () => finish(false));
      }),
  );
  return (await Promise.all(attempts)).includes(true);
}
