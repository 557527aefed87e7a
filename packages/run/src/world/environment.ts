import { homedir } from 'node:os';
import { delimiter, isAbsolute, join, resolve } from 'node:path';
import type { PageSettings, Project } from '#page';
import { ancestorsOf } from '#page';
import { system, TERMINAL_ROWS } from '#shell';
import { editorVariables } from './editor.js';
import { binFolders, GLOBAL_PREFIX } from './npm.js';
import { stableVariables } from './stable.js';
import { readPins, versionManagerVariables } from './version-managers.js';

export type Variables = Record<string, string>;

const NETWORK_SETTINGS =
  /^(?:(?:npm_config_)?(?:(?:https?|ftp|all|no)_)?proxy|npm_config_(?:registry|cafile|noproxy)|(?:NIX_)?SSL_CERT_(?:FILE|DIR)|\w+_CA_BUNDLE|NODE_EXTRA_CA_CERTS|GIT_SSL_CA(?:INFO|PATH)|PIP_CERT|CARGO_HTTP_CAINFO)$/i;

function pickVariables(wanted: (name: string) => boolean): Variables {
  const names = Object.keys(process.env).filter(wanted).sort();
  return Object.fromEntries(names.map((name) => [name, process.env[name] ?? '']));
}

/** The variables that `passEnv` lets through. */
export function passedVariables({ passEnv }: PageSettings): Variables {
  if (passEnv.length === 0) return {};
  return pickVariables((name) =>
    passEnv.some((entry) => (entry.endsWith('*') ? name.startsWith(entry.slice(0, -1)) : name === entry)),
  );
}

/** The project's folders that come first on the page's `PATH`: those of `path`, and its own `node_modules/.bin`. */
export function leadingFolders(project: Project, settings: PageSettings): string[] {
  const [nearest = ''] = binFolders(project);
  return [...settings.path.map((folder) => resolve(project.root, folder)), nearest];
}

/**
 * The folders of the page's `PATH`.
 *
 * @param added Folders to search before the machine's.
 */
export function searchPath(project: Project, settings: PageSettings, added: string[] = []): string[] {
  // A relative entry would mean another folder once the page has left the project.
  const outer = (settings.env.PATH ?? process.env.PATH ?? '/usr/bin:/bin')
    .split(delimiter)
    .filter(isAbsolute);
  return [...new Set([...leadingFolders(project, settings), ...added, ...outer, ...binFolders(project)])];
}

/** The pins to set as variables: none that would outrank a file which the manager can find by itself. */
function pinsFor(
  { root }: Project,
  { cwd }: PageSettings,
  choosesVersions: boolean,
  manager: 'asdf' | 'mise',
): Map<string, string> {
  if (cwd === undefined) return readPins(choosesVersions ? [] : [...ancestorsOf(root), homedir()], manager);
  const found = readPins(ancestorsOf(resolve(root, cwd)), manager);
  return new Map([...readPins([homedir()], manager)].filter(([tool]) => !found.has(tool)));
}

/** The page's whole environment. It is built, not inherited, so that a page does the same everywhere. */
export function buildEnvironment(
  project: Project,
  settings: PageSettings,
  paths: { folder: string; home: string; temporary: string; bash: string },
  choosesVersions: boolean,
): Variables {
  return {
    LANG: system.locale,
    TZ: 'UTC',
    ...project.imageVariables,
    HOME: paths.home,
    TMPDIR: paths.temporary,
    SHELL: paths.bash,
    USER: 'user',
    LOGNAME: 'user',
    TERM: 'xterm-256color',
    COLUMNS: String(settings.columns),
    LINES: String(TERMINAL_ROWS),
    PAGER: 'cat',
    GIT_PAGER: 'cat',
    MANPAGER: 'cat',
    GIT_TERMINAL_PROMPT: '0',
    // On a pipe Python holds stdout back, which puts it after stderr and hides it from `ready`.
    PYTHONUNBUFFERED: '1',
    npm_config_update_notifier: 'false',
    ...editorVariables(paths.folder),
    ...(settings.stable && stableVariables(paths.folder)),
    // Python 3.13's own line editor indents by itself, which would double what is typed.
    ...(settings.types && { PYTHON_BASIC_REPL: '1' }),
    ...pickVariables((name) => NETWORK_SETTINGS.test(name)),
    ...versionManagerVariables(project.root, (manager) =>
      pinsFor(project, settings, choosesVersions, manager),
    ),
    ...passedVariables(settings),
    ...settings.env,
    PROJECT_ROOT: project.root,
    PATH: searchPath(
      project,
      settings,
      [GLOBAL_PREFIX, ''].map((prefix) => join(paths.folder, prefix, 'bin')),
    ).join(delimiter),
  };
}
