import { chmod, readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';

/** Remove one of our temporary folders, even if a page made parts of it read-only. Never follows a link. */
export async function removeFolder(folder: string): Promise<void> {
  try {
    await rm(folder, { recursive: true, force: true });
  } catch {
    // What still cannot go, such as files that a container wrote as root, is no reason to fail a page.
    await makeWritable(folder).catch(() => {});
    await rm(folder, { recursive: true, force: true, maxRetries: 2 }).catch(() => {});
  }
}

async function makeWritable(folder: string): Promise<void> {
  await chmod(folder, 0o700);
  for (const entry of await readdir(folder, { withFileTypes: true })) {
    if (entry.isDirectory()) await makeWritable(join(folder, entry.name));
  }
}
