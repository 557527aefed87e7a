import {
  accessSync,
  chmodSync,
  chownSync,
  constants,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
  writeFileSync,
} from 'node:fs';

/**
 * Give a file new text, through a link, and with the same owner, mode and hard links. Says why not, if it was not.
 *
 * @param expected The text that it must still have.
 */
export function replaceFile(path: string, expected: string, text: string): string | undefined {
  let temporary: string | undefined;
  try {
    const target = realpathSync(path);
    const stats = statSync(target);
    if (!isWritable(target, stats))
      return 'This file is read-only, so it was left as it is. Make it writable.';
    const name = `${target}.${process.pid}.bash-exec.tmp`;
    writeFileSync(name, text, { flag: 'wx', flush: true, mode: 0o600 });
    temporary = name;
    const canSwap = stats.nlink === 1 && takeOwner(name, stats);
    if (readFileSync(target, 'utf8') !== expected)
      return 'This file changed while its blocks ran, so it was left as it is. Try again.';
    if (canSwap) return void renameSync(name, target);
    try {
      writeFileSync(target, text, { flush: true });
    } catch (error) {
      temporary = undefined;
      return `Writing this file stopped half way (${(error as NodeJS.ErrnoException).code}). Its whole new text is in ${name}.`;
    }
    return undefined;
  } catch (error) {
    return `Cannot write this file (${(error as NodeJS.ErrnoException).code}), so it was left as it is. Check that its folder can be written.`;
  } finally {
    if (temporary) rmSync(temporary, { force: true });
  }
}

/** Root may write any file, but should not. */
function isWritable(path: string, { mode }: Stats): boolean {
  try {
    accessSync(path, constants.W_OK);
    return (mode & 0o222) !== 0;
  } catch {
    return false;
  }
}

function takeOwner(path: string, { uid, gid, mode }: Stats): boolean {
  try {
    chownSync(path, uid, gid);
    chmodSync(path, mode);
    return true;
  } catch {
    return false;
  }
}
