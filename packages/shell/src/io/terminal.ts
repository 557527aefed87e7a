import { createRequire } from 'node:module';

export const TERMINAL_ROWS = 24;

interface Terminal {
  master: number;
  slave: number;
  /** The path of the slave. */
  pty: string;
}

export function openTerminal(columns: number): Terminal {
  let native: { open(columns: number, rows: number): Terminal };
  try {
    // The package's own `open` wraps both ends in streams, and its `spawn` would bypass execa.
    const require = createRequire(import.meta.url);
    native = require('@lydell/node-pty/requireBinary.js').requireBinary('pty.node');
  } catch (cause) {
    throw new Error(
      '`tty` needs the optional dependency @lydell/node-pty, which is not installed or has no binary for ' +
        'this system. Install without `--omit=optional`, or take `tty` off this page.',
      { cause },
    );
  }
  return native.open(columns, TERMINAL_ROWS);
}
