import { closeSync, futimesSync, mkdirSync, openSync, symlinkSync, writeSync } from 'node:fs';
import type { Entry } from '../protocol.js';

/** @param bytes Those of all the files, one after another. */
export function writeEntries(entries: Entry[], bytes: Buffer): void {
  let at = 0;
  for (const entry of entries) {
    if (entry[0] === 'folder') mkdirSync(entry[1], { recursive: true });
    else if (entry[0] === 'link') symlinkSync(entry[2], entry[1]);
    else {
      const [, path, size, mode, modifiedMs] = entry;
      const file = openSync(path, 'a', mode);
      for (const end = at + size; at < end; ) at += writeSync(file, bytes, at, end - at);
      // `make` and git go by these.
      futimesSync(file, modifiedMs / 1000, modifiedMs / 1000);
      closeSync(file);
    }
  }
}
