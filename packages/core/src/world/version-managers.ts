import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

/** Each manager looks under HOME unless its variable is set, and a page's HOME is empty. */
const HOMES: Record<string, string> = {
  RUSTUP_HOME: '.rustup',
  PYENV_ROOT: '.pyenv',
  RBENV_ROOT: '.rbenv',
  ASDF_DATA_DIR: '.asdf',
  MISE_DATA_DIR: '.local/share/mise',
  MISE_CONFIG_DIR: '.config/mise',
  MISE_STATE_DIR: '.local/state/mise',
  VOLTA_HOME: '.volta',
  NVM_DIR: '.nvm',
};
const SELECTS_VERSION = /^(?:RUSTUP_TOOLCHAIN|(?:PYENV|RBENV|ASDF_\w+|MISE_\w+)_VERSION)$/;
const OTHER_SETTINGS = /^(?:ASDF_DIR|NVM_BIN|JAVA_HOME|GOROOT|VIRTUAL_ENV)$/;

/** What a tool behind a version manager needs to start as it does in the author's terminal. */
export function versionManagerVariables(root: string): Record<string, string> {
  const variables: Record<string, string> = {};
  for (const [name, folder] of Object.entries(HOMES)) {
    const path = process.env[name] ?? join(homedir(), folder);
    if (existsSync(path)) variables[name] = path;
  }
  // A scratch folder is outside the project, where the files that pin a version are not found.
  if (variables.PYENV_ROOT) variables.PYENV_DIR = root;
  if (variables.RBENV_ROOT) variables.RBENV_DIR = root;
  for (const folder of [homedir(), root]) {
    for (const [, tool = '', version = ''] of readIfThere(join(folder, '.tool-versions')).matchAll(
      /^([\w-]+) +([^\s#]+)/gm,
    )) {
      const name = tool.toUpperCase().replaceAll('-', '_');
      if (variables.ASDF_DATA_DIR) variables[`ASDF_${name}_VERSION`] = version;
      if (variables.MISE_DATA_DIR) variables[`MISE_${name}_VERSION`] = version;
    }
  }
  for (const [name, value = ''] of Object.entries(process.env)) {
    if (SELECTS_VERSION.test(name) || OTHER_SETTINGS.test(name)) variables[name] = value;
  }
  return variables;
}

/** Whether `path` is a stand-in that stays the same when the program behind it changes. */
export function isShim(path: string): boolean {
  return /\/(?:shims|\.cargo\/bin|\.volta\/bin)\/[^/]+$/.test(path);
}

/** The settings that decide which program a shim starts. */
export function selectedVersions(root: string): string[] {
  const variables = versionManagerVariables(root);
  const files = [
    [variables.PYENV_ROOT, 'version'],
    [variables.RBENV_ROOT, 'version'],
    [variables.RUSTUP_HOME, 'settings.toml'],
    [variables.MISE_CONFIG_DIR, 'config.toml'],
    [variables.VOLTA_HOME, 'tools/user/platform.json'],
    [root, '.python-version'],
    [root, '.ruby-version'],
  ] as const;
  const chosen = Object.entries(variables).filter(([name]) => SELECTS_VERSION.test(name));
  return [
    ...files.map(([folder, file]) => (folder ? readIfThere(join(folder, file)) : '')),
    ...chosen.sort().flat(),
  ];
}

function readIfThere(path: string): string {
  return existsSync(path) ? readFileSync(path, 'utf8') : '';
}
