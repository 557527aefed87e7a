import { createHash } from 'node:crypto';

/**
 * A number for the scope with this folder, which its shells set as their limit on file locks. Linux has long
 * ignored that limit, but passes it on and shows it to everyone. So it still marks a daemon that has left its
 * session and overwritten or hidden its environment, as redis, nginx and ssh-agent do.
 */
export function tagOf(folder: string): string {
  return String(10 ** 15 + createHash('sha256').update(folder).digest().readUIntBE(0, 6));
}
