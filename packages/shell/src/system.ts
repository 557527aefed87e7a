import { existsSync } from 'node:fs';
import { tmpdir } from 'node:os';

// Tests set BASH_EXEC_SYSTEM=darwin to take the macOS paths on Linux.
const isMac = (process.env.BASH_EXEC_SYSTEM || process.platform) === 'darwin';

/** All that differs between Linux and macOS. */
export const system = {
  /** Processes and listening ports can be read from /proc. If not, `ps` and `netstat` are asked. */
  hasProc: !isMac && existsSync('/proc/self/stat'),
  /** On macOS a reader hears of a write to a named pipe only once it has returned, which one of more than 8 KB never does by itself. */
  wakesReaders: !isMac,
  /** On macOS a session that has had a controlling terminal cannot get another. */
  replacesTerminals: !isMac,
  /** macOS's `mktemp` ignores TMPDIR. */
  mktempHeedsTmpdir: !isMac,
  locale: process.platform === 'darwin' ? 'en_US.UTF-8' : 'C.UTF-8',
  /** macOS's default takes 56 of the 104 characters that a socket's path may have. */
  temporaryFolder: (): string =>
    isMac && /^(?:\/private)?\/var\/folders\//.test(tmpdir()) ? '/tmp' : tmpdir(),
};
