import { chmodSync, copyFileSync, mkdirSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { basename, delimiter, join, resolve } from 'node:path';
import type { Plan, Project } from '#page';
import { Display, userRule } from '#page';
import { quote, type Scope, system } from '#shell';
import { editorStandIns } from './editor.js';
import { buildEnvironment, leadingFolders, searchPath, type Variables } from './environment.js';
import { npmStandIns, ownProgramStandIns } from './npm.js';
import { pagerStandIns } from './pagers.js';
import { findBash, findOnPath } from './programs.js';
import { pathRules, secretRules } from './rules.js';
import { realHome, stableRules, stableStandIns } from './stable.js';
import { installStandIns, type StandIns, writeScripts } from './stand-ins.js';
import { CHOOSES_VERSIONS, copyPins } from './version-managers.js';

/** Everything that a page's shells share. */
export interface Workspace {
  scope: Scope;
  /** The page's private folder. A side trip has a scope of its own, but shares this. */
  folder: string;
  bash: string;
  /** The scratch folder. */
  home: string;
  temporary: string;
  /** Where each shell starts: the scratch folder, or `cwd`. */
  start: string;
  env: Variables;
  display: Display;
}

export function createWorkspace(scope: Scope, project: Project, { settings, blocks }: Plan): Workspace {
  const bash = findBash(project);
  const home = join(scope.folder, 'home/user');
  const temporary = join(scope.folder, 'tmp');
  mkdirSync(home, { recursive: true });
  mkdirSync(temporary);
  for (const entry of settings.files) {
    const source = locate(project, 'files', entry);
    copy(
      source,
      statSync(source).isDirectory() ? home : join(home, basename(entry)),
      project.generatedFolders,
    );
  }
  const start = settings.cwd === undefined ? home : locate(project, 'cwd', settings.cwd);
  if (!statSync(start).isDirectory())
    throw new Error(`\`cwd\` is "${settings.cwd}", which is a file. Name a folder.`);

  const texts = [
    ...settings.setup,
    ...blocks.flatMap(({ script, settings: { save = '' } }) => [script, save]),
  ];
  const choosesVersions = settings.files.length > 0 || texts.some((text) => CHOOSES_VERSIONS.test(text));
  const env = buildEnvironment(
    project,
    settings,
    { folder: scope.folder, home, temporary, bash },
    choosesVersions,
  );
  copyPins(project.root, scope.folder, env);
  const path = searchPath(project, settings).join(delimiter);
  installStandIns(
    {
      ...npmStandIns(project, path),
      ...editorStandIns,
      ...(settings.stable && stableStandIns(path)),
      ...(!system.mktempHeedsTmpdir && mktempStandIn(path)),
    },
    scope,
  );
  const own = ownProgramStandIns(project);
  if (Object.keys(own).length > 0) {
    const folder = join(scope.folder, 'opt/bin');
    writeScripts(own, folder);
    env.PATH += delimiter + folder;
  }
  // Ahead of the project's folders too: a pager waits wherever it comes from, and any npm would download.
  const first = {
    ...npmStandIns(project, leadingFolders(project, settings).join(delimiter), quote(scope.folder)),
    ...((settings.tty || settings.types) && pagerStandIns(path, bash)),
  };
  if (Object.keys(first).length > 0) {
    const folder = join(scope.folder, 'usr/bin');
    writeScripts(first, folder);
    env.PATH = folder + delimiter + env.PATH;
  }
  const standIns = pathRules([
    ...(settings.stable ? realHome(env.HOME) : []),
    [join(scope.folder, 'home'), '/home'],
    [temporary, '/tmp'],
    [scope.folder, ''],
    [project.root, '/project'],
    [project.givenRoot, '/project'],
  ]);
  const rules = [
    ...secretRules(env),
    ...standIns,
    ...(settings.stable ? stableRules() : []),
    ...settings.replace.map(userRule),
  ];
  return {
    scope,
    folder: scope.folder,
    bash,
    home,
    temporary,
    start,
    env,
    display: new Display(rules, settings.columns, settings.tty),
  };
}

/** Gives a call that has no template one in the page's TMPDIR. */
function mktempStandIn(path: string): StandIns {
  const real = quote(findOnPath('mktemp', path) ?? '/usr/bin/mktemp');
  return {
    mktemp: `flags= name=tmp isNamed=
for word; do
  case $isNamed$word in
    yes*) name=$word isNamed= ;;
    -t|-[dqu]t) isNamed=yes; [ "$word" = -t ] || flags="$flags \${word%t}" ;;
    -[dqu]|-[dqu][dqu]) flags="$flags $word" ;;
    *) exec ${real} "$@" ;;
  esac
done
exec ${real} $flags "\${TMPDIR:-/tmp}/$name.XXXXXXXXXX"`,
  };
}

function locate(project: Project, option: string, path: string): string {
  try {
    return realpathSync.native(resolve(project.root, path));
  } catch {
    throw new Error(
      `\`${option}\` names "${path}", which does not exist. Give a path from the project root.`,
    );
  }
}

/** Copies what a link points to, so that the page cannot write through it to the author's file. */
function copy(source: string, target: string, skipped: string[], ancestors: string[] = []): void {
  const stats = statSync(source, { throwIfNoEntry: false });
  if (stats?.isFile()) {
    copyFileSync(source, target);
    chmodSync(target, stats.mode & 0o111 ? 0o755 : 0o644);
  }
  if (!stats?.isDirectory()) return;
  const folder = realpathSync.native(source);
  if (ancestors.includes(folder) || (ancestors.length > 0 && skipped.includes(folder))) return;
  mkdirSync(target, { recursive: true });
  for (const name of readdirSync(folder))
    copy(join(folder, name), join(target, name), skipped, [...ancestors, folder]);
}
