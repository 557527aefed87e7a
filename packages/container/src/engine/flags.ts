import { randomUUID } from 'node:crypto';
import { totalmem } from 'node:os';

export const MOST_PROCESSES = 2048;
export const MEMORY_MB = Math.min(4096, Math.floor(totalmem() / 2 ** 21));

// Both engines hand these on by themselves, and they can hold a password.
const PROXIES = ['http', 'https', 'ftp', 'all', 'no'].flatMap((name) => [
  `${name}_proxy`,
  `${name.toUpperCase()}_PROXY`,
]);

/** The arguments that start bash in a new container, which goes when bash ends. */
export function runBash(
  image: string,
  flags: string[],
  bashArguments: string[],
): { name: string; args: string[] } {
  const name = `astro-bash-exec-${randomUUID()}`;
  const args = [
    ...['run', '--interactive', '--rm', '--name', name, '--pull', 'never', '--log-driver', 'none'],
    ...['--stop-signal', 'SIGKILL', '--no-healthcheck', '--workdir', '/'],
    // The same in every run. A real sudo complains of a name that it cannot look up.
    ...['--hostname', 'host', '--add-host', 'host:127.0.0.1'],
    ...[
      '--pids-limit',
      String(MOST_PROCESSES),
      '--memory',
      `${MEMORY_MB}m`,
      '--memory-swap',
      `${MEMORY_MB}m`,
    ],
    ...PROXIES.flatMap((variable) => ['--env', `${variable}=`]),
    ...flags,
    // `-p` keeps bash from reading the image's BASH_ENV.
    ...['--entrypoint', 'bash', image, '-p', ...bashArguments],
  ];
  return { name, args };
}

export const NO_NETWORK = ['--network', 'none'];
