import { closeSync, futimesSync, mkdirSync, openSync, symlinkSync, writeFileSync } from 'node:fs';
import type { Entry } from '../protocol.js';

export function writeEntry(entry: Entry, bytes: Buffer | undefined): void {
  if (entry.type === 'folder') mkdirSync(entry.path, { recursive: true });
  else if (entry.type === 'link') symlinkSync(entry.target, entry.path);
  else if (bytes) {
    const file = openSync(entry.path, 'a', entry.mode);
    writeFileSync(file, bytes);
    // `make` and git go by these.
    futimesSync(file, entry.time, entry.time);
    closeSync(file);
  }
}
