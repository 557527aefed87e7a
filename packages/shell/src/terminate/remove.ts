import fs, { readdirSync, rmdirSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';

const MOST_REMOVED_AT_ONCE = 64;

/** Remove one of our temporary folders, even if a page made parts of it read-only. Never follows a link. */
export async function removeFolder(folder: string): Promise<void> {
  try {
    if (!removeSome(folder, { left: MOST_REMOVED_AT_ONCE }))
      await fs.promises.rm(folder, { recursive: true, force: true });
  } catch {
    // What still cannot go, such as files that a container wrote as root, is no reason to fail a page.
    await makeWritable(folder).catch(() => {});
    await fs.promises.rm(folder, { recursive: true, force: true, maxRetries: 2 }).catch(() => {});
  }
}

/**
 * Handing an empty folder or a pipe to another thread costs more than removing it, and many pages leave no more.
 * A file may keep us waiting for the disk, so this stops at the first. Returns whether all went.
 */
function removeSome(folder: string, budget: { left: number }): boolean {
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    const path = join(folder, entry.name);
    if (entry.isFile() || budget.left-- <= 0) return false;
    if (!entry.isDirectory()) unlinkSync(path);
    else if (!removeSome(path, budget)) return false;
  }
  rmdirSync(folder);
  return true;
}

async function makeWritable(folder: string): Promise<void> {
  await fs.promises.chmod(folder, 0o700);
  for (const entry of await fs.promises.readdir(folder, { withFileTypes: true })) {
    if (entry.isDirectory()) await makeWritable(join(folder, entry.name));
  }
}
