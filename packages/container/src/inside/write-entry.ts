import { closeSync, futimesSync, mkdirSync, openSync, symlinkSync, writeSync } from 'node:fs';
import type { Entry } from '../protocol.js';

export function writeEntry(entry: Entry, bytes: Buffer | undefined): void {
  if (entry.type === 'folder') mkdirSync(entry.path, { recursive: true });
  else if (entry.type === 'link') symlinkSync(entry.target, entry.path);
  else if (bytes) {
    const file = openSync(entry.path, 'a', entry.mode);
    for (let at = 0; at < bytes.length; ) at += writeSync(file, bytes, at);
    // `make` and git go by these.
    futimesSync(file, entry.time, entry.time);
    closeSync(file);
  }
}
