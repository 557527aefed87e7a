import { connect } from 'node:net';
import { readText } from '#page';
import { system } from '#shell';

// As /proc prints them: any address, 127.x.x.x, ::1, and 127.x.x.x mapped into IPv6.
export const REACHABLE_ON_LOOPBACK = /^(?:0+|(?:0{16}FFFF0000)?\w{6}7F|0{24}01000000)$/;
// macOS puts a dot before the port, and Linux a colon.
const NETSTAT_ROW = /^tcp\d* +\d+ +\d+ +(?:\*|0\.0\.0\.0|::1?|(?:::ffff:)?127[\d.]+)[.:](\d+) +\S+ +LISTEN/gm;

/** Whether something listens on `port` at a loopback address. */
export async function isListening(port: number): Promise<boolean> {
  // Where the kernel can be asked, do not connect: that would use up a server that takes one connection.
  const ports = system.hasProc ? listFromProc() : await listFromNetstat();
  return ports ? ports.includes(port) : canConnect(port);
}

function listFromProc(): number[] | undefined {
  const table = readText('/proc/net/tcp');
  if (!table?.includes(':')) return undefined;
  const listeners = `${table}${readText('/proc/net/tcp6')}`.matchAll(/^ *\d+: (\w+):(\w{4}) \S+ 0A /gm);
  return [...listeners].flatMap(([, address = '', hex = '']) =>
    REACHABLE_ON_LOOPBACK.test(address) ? Number.parseInt(hex, 16) : [],
  );
}

async function listFromNetstat(): Promise<number[] | undefined> {
  const { execa } = await import('execa');
  const env = { PATH: `${process.env.PATH}:/usr/sbin` };
  const { stdout, failed } = await execa('netstat', ['-an'], {
    env,
    stdin: 'ignore',
    reject: false,
    timeout: 2000,
  });
  // A sandbox may hide every socket.
  return failed || !/^tcp/m.test(stdout)
    ? undefined
    : [...stdout.matchAll(NETSTAT_ROW)].map(([, port]) => Number(port));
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
