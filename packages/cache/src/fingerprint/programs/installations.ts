import { homedir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { statOf } from '#page';
import { combine, type Dependency, fact } from '../summary.js';
import type { Survey } from '../survey.js';
import { isSharedFolder } from '../tree.js';

const SYSTEM_PROGRAM = /^\/(?:s?bin|lib\w*|System|Library|Applications|nix|usr\/(?!local\/))|\/Cellar\//;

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

/** Where an interpreter looks for libraries, from its prefix. */
const LIBRARY_FOLDERS: [interpreter: RegExp, patterns: string[]][] = [
  [/^(?:python|pypy)/i, ['lib/py*/*-packages', 'lib64/py*/*-packages', 'local/lib/py*/*-packages']],
  [
    /^ruby/,
    ['lib/ruby/gems/*', 'local/lib/ruby/gems/*', '../var/lib/gems/*', 'share/gems', 'local/lib/site_ruby'],
  ],
  [/^perl/, ['lib/site_perl', 'lib/perl5/site_perl', 'local/lib/perl*', 'local/share/perl*']],
];

/** The state of the packages that a system program came with. Nothing for any other program. */
export function describeSystem(path: string, survey: Survey): Dependency | undefined {
  if (!SYSTEM_PROGRAM.test(path)) return undefined;
  const cellar = /^.*\/Cellar(?=\/)/.exec(path)?.[0];
  return survey.once(`system:${cellar}`, () => {
    const versionsIn = (folder: string): Dependency =>
      fact(
        [...survey.list(folder)].sort().map((name) => [name, [...survey.list(join(folder, name))].sort()]),
      );
    const records = (cellar ? [cellar] : PACKAGE_RECORDS).flatMap((record) => {
      const stats = statOf(record);
      return !stats ? [] : stats.isFile() ? survey.file(record) : versionsIn(record);
    });
    const { hash, stamp } = combine(records.map((record) => ['', record]));
    return { hash, stamp };
  });
}

/** `/opt/tool` for `/opt/tool/bin/tool`. */
export function prefixOf(path: string): string | undefined {
  return /^(?:s?bin|libexec|exe)$/.test(basename(dirname(path))) ? dirname(dirname(path)) : undefined;
}

export function isVirtualEnvironment(prefix: string | undefined, survey: Survey): prefix is string {
  return prefix !== undefined && survey.list(prefix).has('pyvenv.cfg');
}

/** The folders of its installation that a program may load from. `path` may be a link, as a virtual environment's Python is. */
export function findInstalledFolders(path: string, survey: Survey): string[] {
  const name = basename(path);
  const prefix = prefixOf(path);
  const patterns = LIBRARY_FOLDERS.find(([interpreter]) => interpreter.test(name))?.[1];
  if (path.includes('/node_modules/')) return [];
  if (prefix === undefined)
    return isSharedFolder(dirname(path), survey) || SYSTEM_PROGRAM.test(path) ? [] : [dirname(path)];
  if (patterns) {
    // Homebrew keeps what its interpreters install outside their own folders.
    const bases = new Set([prefix, prefix.replace(/\/Cellar\/.*/, '')]);
    return [...bases].flatMap((base) =>
      patterns.flatMap((pattern) => expand(base, pattern.split('/'), survey)),
    );
  }
  if (SYSTEM_PROGRAM.test(path)) return [];
  // Under a prefix that every program shares, one keeps its files in a folder of its name.
  const isCommon = ['/usr/local', '/opt/homebrew', join(homedir(), '.local')].includes(prefix);
  return ['lib', 'lib64', 'libexec', 'share']
    .filter((folder) => survey.list(prefix).has(folder))
    .map((folder) => join(prefix, folder, isCommon ? name : ''));
}

/** A glob library would walk all that lies under a match. Here each part has at most one `*`. */
function expand(folder: string, [part, ...rest]: string[], survey: Survey): string[] {
  if (part === undefined) return [folder];
  const [start = '', end] = part.split('*');
  const fits = (name: string): boolean =>
    end === undefined ? name === start : name.startsWith(start) && name.endsWith(end);
  return ['..', ...survey.list(folder)]
    .filter((name) => fits(name) && (name !== '..' || part === '..'))
    .flatMap((name) => expand(join(folder, name), rest, survey));
}

/** The files by which a Python environment points at source that is installed in editable mode. */
export function findPointers(folder: string, survey: Survey): string[] {
  return [...survey.list(folder)]
    .filter((name) => /\.(?:pth|egg-link)$|^__editable__.*\.py$/.test(name))
    .map((name) => join(folder, name));
}
