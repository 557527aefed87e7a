// npm's own process loads this, so it imports nothing of ours.
import { readdirSync, readFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';

export type Bin = [name: string, path: string];

/** The programs that the package in `folder` declares. None if there is no package. */
export function binsOf(folder: string): { name: string; bins: Bin[] } {
  try {
    const { name = '', bin, directories } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    const listed = (): Bin[] =>
      readdirSync(resolve(folder, directories.bin)).map((file) => [file, join(directories.bin, file)]);
    const declared: Bin[] =
      typeof bin === 'string'
        ? [[name, bin]]
        : !bin && directories?.bin
          ? listed()
          : Object.entries(bin ?? {});
    const bins = declared.map(([command, file]): Bin => [basename(command), resolve(folder, file)]);
    return { name, bins: bins.filter(([command]) => !/^\.*$/.test(command)) };
  } catch {
    return { name: '', bins: [] };
  }
}

/** npm's rule: the package's only program, or else the one that has its name. */
export function mainBinOf({ name, bins }: ReturnType<typeof binsOf>): Bin | undefined {
  const isSingle = new Set(bins.map(([, path]) => path)).size === 1;
  return isSingle ? bins[0] : bins.find(([command]) => command === basename(name));
}

/** A line of sh that runs a program. A compiler leaves its output without the executable bit, which npm sets on install. */
export function launcherOf(path: string): string {
  const start = `[ -x "$file" ] && exec "$file" "$@"; read -r line <"$file"`;
  return `file=${quoteForSh(path)}; ${start}; case $line in '#!'*) exec \${line#??} "$file" "$@"; esac; exec node "$file" "$@"`;
}

export function quoteForSh(word: string): string {
  return `'${word.replaceAll("'", "'\\''")}'`;
}
