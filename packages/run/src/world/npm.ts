import { join, resolve } from 'node:path';
import { type Project, readJson, realPath } from '#page';
import { quote } from '#shell';
import { findOnPath } from './programs.js';
import type { StandIns } from './stand-ins.js';

/** Where `npm install -g` puts things, in the page's private folder. */
export const GLOBAL_PREFIX = 'usr/local';

/** The folders in which the project's installed programs are linked. */
export function binFolders({ root, workspace = root }: Project): string[] {
  return [...new Set([root, workspace])].map((folder) => join(folder, 'node_modules/.bin'));
}

/** The programs that the package in `folder` declares. */
export function binsOf(folder: string): { name: string; bins: [name: string, path: string][] } {
  const { name = '', bin } = (readJson(join(folder, 'package.json')) ?? {}) as {
    name?: string;
    bin?: unknown;
  };
  const declared = typeof bin === 'string' ? { [String(name).replace(/.*\//, '')]: bin } : (bin ?? {});
  return {
    name,
    bins: Object.entries(declared).map(([command, file]) => [command, resolve(folder, String(file))]),
  };
}

/**
 * npx ignores PATH, but looks in the global prefix. So these choose a prefix for each call: the page's own, one
 * that holds the project's copy of the program, or the one where the machine has it.
 */
export function npmStandIns(project: Project, path: string): StandIns {
  const { name, bins } = binsOf(project.root);
  const own = bins.map(([command, file]) => {
    const names = [command, ...(bins.length === 1 && name ? [name] : [])].map(quote).join('|');
    return `${names}) program=${quote(file)} ;;`;
  });
  const node = findOnPath('node', path);
  const standIns: StandIns = {};
  for (const tool of ['npm', 'npx']) {
    const real = findOnPath(tool, path);
    if (!real) continue;
    const settings = join(realPath(node ?? real), '../../etc/npmrc');
    standIns[tool] = `real=${quote(real)} runs=${tool === 'npx' ? 'yes' : ''} word= program=
case $npm_config_prefix in ''|"$page"/*|"$BASH_EXEC_PREFIX") ;; *) exec "$real" "$@" ;; esac
if [ "$HOME" = "$page/home/user" ] && grep -qs '^prefix *=' "$HOME/.npmrc"; then exec "$real" "$@"; fi
[ -n "$npm_config_globalconfig" ] || [ ! -f ${quote(settings)} ] || export npm_config_globalconfig=${quote(settings)}
prefix=$page/${GLOBAL_PREFIX}
mkdir -p "$prefix/lib" "$prefix/bin"
for argument; do
  case $runs:$argument in
    *:-p|*:--package*) break ;;
    *:-*) ;;
    :exec|:x) runs=yes ;;
    yes:*) word=$argument; break ;;
    *) break ;;
  esac
done
if [ -n "$word" ] && [ ! -e "$prefix/bin/$word" ] && [ ! -e "$prefix/lib/node_modules/$word" ]; then
  case $word in ${own.join(' ')} esac
  for folder in ${binFolders(project).map(quote).join(' ')}; do
    [ -z "$program" ] || break
    if [ -f "$folder/$word" ]; then program=$folder/$word
    elif [ -f "$folder/../$word/package.json" ]; then
      bin=$(node -p 'const { name, bin = {} } = require(process.argv[1]), names = Object.keys(bin); names.length === 1 ? names[0] : name.split("/").pop()' "$folder/../$word/package.json")
      [ ! -f "$folder/$bin" ] || program=$folder/$bin
    fi
  done
  if [ -n "$program" ]; then
    name=\${word##*/} prefix=$page/npx
    for argument; do shift; [ "$argument" != "$word" ] || argument=$name word=$name; set -- "$@" "$argument"; done
    mkdir -p "$prefix/lib" "$prefix/bin"
    # A compiler leaves its output without the executable bit, which npm sets only when it links it.
    [ -x "$program" ] && runner= || runner=node
    printf '#!/bin/sh\\nexec %s "%s" "$@"\\n' "$runner" "$(printf %s "$program" | sed 's/[$"\`\\\\]/\\\\&/g')" >"$prefix/$$"
    chmod +x "$prefix/$$" && mv -f "$prefix/$$" "$prefix/bin/$name"
  else
    program=$(command -v -- "$word")
    [ -d "\${program%/bin/*}/lib/node_modules" ] && prefix=\${program%/bin/*}
  fi
fi
BASH_EXEC_PREFIX=$prefix npm_config_prefix=$prefix exec "$real" "$@"`;
  }
  return standIns;
}
