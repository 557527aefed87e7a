// Run by the watchdog once the build has died: stops the pages it left behind.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Family, stopFamily } from './family.js';
import { removeFolder } from './remove.js';
import { SESSIONS_FILE } from './scope.js';
import { listScopeFolders } from './watchdog.js';

function readSessions(folder: string): Family['sessions'] {
  try {
    return JSON.parse(readFileSync(join(folder, SESSIONS_FILE), 'utf8'));
  } catch {
    return [];
  }
}

const path = process.argv[2];
if (path) {
  await Promise.all(
    listScopeFolders(path).map((folder) =>
      stopFamily({ folder, sessions: readSessions(folder), older: new Set() }),
    ),
  );
  await removeFolder(path);
}
