import { homedir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { statOf } from '#page';
import type { DiskView } from '../disk-view.js';
import { expand } from '../named-paths.js';
import { combine, fact, type State } from '../state.js';

export const SYSTEM_PROGRAM =
  /^\/(?:s?bin|lib\w*|System|Library|Applications|nix|usr\/(?!local\/))|\/Cellar\//;
// These hold whole other installations and downloads, which are followed when a program of theirs is.
const STORE = /^(?:\.|(?:versions|installs|toolchains|envs|pkgs?|registry|git|cache|downloads|install)$)/;

/** Where each system keeps the record of its packages: a file that is read, or folders whose names hold versions. */
const PACKAGE_RECORDS = [
  '/var/lib/dpkg/status',
  '/var/lib/rpm/rpmdb.sqlite',
  '/var/lib/rpm/Packages',
  '/lib/apk/db/installed',
  '/var/lib/pacman/local',
  '/System/Library/CoreServices/SystemVersion.plist',
  '/Library/Apple/System/Library/Receipts/com.apple.pkg.CLTools_Executables.plist',
  '/Applications/Xcode.app/Contents/version.plist',
];

/** Where an interpreter finds the libraries that did not come with it, from its prefix. */
const LIBRARY_FOLDERS: [interpreter: RegExp, patterns: string[]][] = [
  [/^(?:python|pypy)/i, ['lib*/py*/*-packages', 'local/lib/py*/*-packages']],
  [/^ruby/, ['lib/ruby/gems', 'local/lib/ruby/gems', '../var/lib/gems', 'share/gems', 'local/lib/site_ruby']],
  [/^perl/, ['lib/site_perl', 'lib/perl5/site_perl', 'local/lib/perl*', 'local/share/perl*']],
];

/** The state of the packages that a system program came with. */
export function describeSystem(path: string, view: DiskView): Promise<State> {
  const cellar = /^.*\/Cellar(?=\/)/.exec(path)?.[0];
  return view.once(`system:${cellar}`, async () => {
    const records = (cellar ? [cellar] : PACKAGE_RECORDS)
      .filter(statOf)
      .map(async (record): Promise<[string, State]> => {
        const isFile = statOf(record)?.isFile();
        return ['', isFile ? await view.file(record) : fact(expand(record, ['*', '*'], view).sort())];
      });
    return { ...combine(await Promise.all(records)), parts: undefined };
  });
}

/** `/opt/tool` for `/opt/tool/bin/tool`. */
export function prefixOf(path: string): string | undefined {
  return /^(?:s?bin|libexec|exe)$/.test(basename(dirname(path))) ? dirname(dirname(path)) : undefined;
}

/** What a program may load from its installation: `libraries`, which other machines compare, and the `rest`. */
export function findInstallation(path: string, view: DiskView): { libraries: string[]; rest: string[] } {
  const [name, prefix, isSystem] = [basename(path), prefixOf(path), SYSTEM_PROGRAM.test(path)];
  if (prefix === undefined) return { libraries: isSystem ? [] : [dirname(path)], rest: [] };
  // Under a prefix that every program shares, one keeps its files in folders of its name.
  const isCommon = ['/usr/local', '/opt/homebrew', join(homedir(), '.local')].includes(prefix);
  const own = isSystem ? [] : ['lib*', 'share', 'etc'].map((top) => (isCommon ? `${top}/${name}*` : top));
  const patterns = LIBRARY_FOLDERS.find(([interpreter]) => interpreter.test(name))?.[1];
  // Homebrew keeps what its interpreters install outside their own folders.
  const under = (globs: string[]): string[] =>
    [...new Set([prefix, prefix.replace(/\/Cellar\/.*/, '')])].flatMap((base) =>
      globs.flatMap((glob) => expand(base, glob.split('/'), view)),
    );
  const libraries = under(patterns ?? own);
  const rest = isSystem || view.isShared(prefix) ? under(own) : under(['*']);
  return { libraries, rest: rest.filter((top) => !libraries.includes(top) && !STORE.test(basename(top))) };
}
