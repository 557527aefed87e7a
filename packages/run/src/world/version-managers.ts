import { existsSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { parse } from 'smol-toml';
import { ancestorsOf, readNames, readText } from '#page';
import { isProgram } from './programs.js';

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
const OTHER_SETTINGS =
  /^(?:ASDF_DIR|NVM_BIN|JAVA_HOME|GOROOT|VIRTUAL_ENV|COREPACK_(?:HOME|NPM_REGISTRY|INTEGRITY_KEYS))$/;
// Within a folder, the first of these outranks the rest.
const MISE_FILES = [
  'mise.local.toml',
  '.mise.local.toml',
  'mise.toml',
  '.mise.toml',
  'mise/config.toml',
  '.mise/config.toml',
  '.config/mise.toml',
  '.config/mise/mise.toml',
  '.config/mise/config.toml',
];
const XDG_HOMES: Record<string, string> = {
  '.local/share': 'XDG_DATA_HOME',
  '.config': 'XDG_CONFIG_HOME',
  '.local/state': 'XDG_STATE_HOME',
};
const RUST_FILES = ['rust-toolchain', 'rust-toolchain.toml'];
const COMMAND_LINE_TOOLS = [
  '/Library/Developer/CommandLineTools/usr/bin',
  '/var/db/xcode_select_link/usr/bin',
];

/** Text by which a page may choose versions for itself, which a variable would outrank. */
export const CHOOSES_VERSIONS = /\b(?:asdf|mise|clone)\b|\.tool-versions/;

/**
 * What a tool behind a version manager needs to start as it does in the author's terminal.
 *
 * @param pins The versions to set as variables, by manager. Those hold in any folder.
 */
export function versionManagerVariables(
  root: string,
  pins: (manager: 'asdf' | 'mise') => Map<string, string>,
): Record<string, string> {
  const variables: Record<string, string> = {
    COREPACK_HOME: join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'node/corepack'),
    COREPACK_ENABLE_DOWNLOAD_PROMPT: '0',
  };
  for (const [name, folder] of Object.entries(HOMES)) {
    const xdg = process.env[XDG_HOMES[dirname(folder)] ?? ''];
    const path = process.env[name] ?? (xdg ? join(xdg, basename(folder)) : join(homedir(), folder));
    if (existsSync(path)) variables[name] = path;
  }
  // A scratch folder is outside the project, where the files that pin a version are not found.
  if (variables.PYENV_ROOT) variables.PYENV_DIR = root;
  if (variables.RBENV_ROOT) variables.RBENV_DIR = root;
  for (const manager of ['asdf', 'mise'] as const) {
    const prefix = manager.toUpperCase();
    for (const [tool, version] of variables[`${prefix}_DATA_DIR`] ? pins(manager) : []) {
      if (/^[\w-]+$/.test(tool))
        variables[`${prefix}_${tool.toUpperCase().replaceAll('-', '_')}_VERSION`] = version;
    }
  }
  for (const name of Object.keys(process.env)) {
    if (SELECTS_VERSION.test(name) || OTHER_SETTINGS.test(name)) variables[name] = process.env[name] ?? '';
  }
  return variables;
}

/** The version of each tool that the files in `folders` ask for. The first to name a tool wins. */
export function readPins(folders: string[], manager: 'asdf' | 'mise'): Map<string, string> {
  const pins = new Map<string, string>();
  for (const folder of folders) {
    const listed = [
      ...(readText(join(folder, '.tool-versions')) ?? '').matchAll(/^([\w-]+)[ \t]+([^#\r\n]*[^#\s])/gm),
    ];
    const found = [
      ...(manager === 'mise' ? miseFilesIn(folder).flatMap(readMiseTools) : []),
      ...listed.map(([, tool = '', version = '']) => [tool, version] as const),
    ];
    for (const [written, version] of found) {
      const tool = manager === 'mise' ? ({ nodejs: 'node', golang: 'go' }[written] ?? written) : written;
      if (!pins.has(tool)) pins.set(tool, version);
    }
  }
  return pins;
}

/** Put the project's pins in `folder`, above the scratch folder, where a page's own files outrank them. */
export function copyPins(root: string, folder: string, variables: Record<string, string>): void {
  const folders = [...ancestorsOf(root), homedir()];
  if (variables.ASDF_DATA_DIR || variables.MISE_DATA_DIR) {
    const pins = readPins(folders, variables.MISE_DATA_DIR && !variables.ASDF_DATA_DIR ? 'mise' : 'asdf');
    writeFileSync(join(folder, '.tool-versions'), [...pins].map((pin) => `${pin.join(' ')}\n`).join(''));
  }
  const toolchain = variables.RUSTUP_HOME && findNearest(root, RUST_FILES);
  if (toolchain) writeFileSync(join(folder, basename(toolchain)), readText(toolchain) ?? '');
}

/**
 * For a shim, which stays the same when the program behind it changes: each program that it could start.
 *
 * @param searched The folders of `PATH`, where a shim finds the version that is called `system`.
 */
export function programsBehind(path: string, searched: string[]): string[] | undefined {
  const under = (folder: string, depth: number): string[] =>
    depth === 0
      ? [join(folder, 'bin'), folder]
      : readNames(folder)
          .sort()
          .flatMap((name) => under(join(folder, name), depth - 1));
  const [folder, manager, name] = [dirname(path), join(path, '../..'), basename(path)];
  const among = (folders: string[], program = name): string[] =>
    folders.map((bin) => join(bin, program)).filter(isProgram);
  if (folder.endsWith('/shims')) {
    // mise unpacks some tools into a folder of their own, with or without a `bin`.
    const installs = [2, 3].flatMap((depth) => under(join(manager, 'installs'), depth));
    const later = searched.filter((other) => !other.endsWith('/shims'));
    return [...among([...under(join(manager, 'versions'), 1), ...installs]), ...among(later).slice(0, 1)];
  }
  if (folder.endsWith('/.volta/bin'))
    return among([2, 3].flatMap((depth) => under(join(manager, 'tools/image'), depth)));
  // These folders hold real programs as well.
  const toolchains = join(process.env.RUSTUP_HOME ?? join(homedir(), '.rustup'), 'toolchains');
  const found = [
    ...(isProgram(join(folder, 'rustup')) || folder.endsWith('/.cargo/bin')
      ? among(under(toolchains, 1), name === 'rustup' ? 'rustc' : name)
      : []),
    ...(folder === '/usr/bin' ? among(COMMAND_LINE_TOOLS) : []),
  ];
  return found.length > 0 ? found : undefined;
}

/** The settings that decide which program a shim starts. */
export function selectedVersions(root: string): unknown[] {
  const folders = [...ancestorsOf(root), homedir()];
  const variables = versionManagerVariables(root, (manager) => readPins(folders, manager));
  const files = [
    variables.PYENV_ROOT && join(variables.PYENV_ROOT, 'version'),
    variables.RBENV_ROOT && join(variables.RBENV_ROOT, 'version'),
    variables.RUSTUP_HOME && join(variables.RUSTUP_HOME, 'settings.toml'),
    ...(variables.MISE_CONFIG_DIR
      ? [join(variables.MISE_CONFIG_DIR, 'config.toml'), ...fragmentsIn(variables.MISE_CONFIG_DIR)]
      : []),
    variables.VOLTA_HOME && join(variables.VOLTA_HOME, 'tools/user/platform.json'),
    ...[['.python-version'], ['.ruby-version'], RUST_FILES].map((names) => findNearest(root, names)),
  ];
  const chosen = Object.entries(variables).filter(([name]) => SELECTS_VERSION.test(name));
  return [files.map((file) => file && readText(file)), chosen.sort()];
}

function miseFilesIn(folder: string): string[] {
  const fragments = ['mise', '.mise', '.config/mise'].flatMap((name) => fragmentsIn(join(folder, name)));
  return [...MISE_FILES.map((name) => join(folder, name)), ...fragments];
}

/** mise reads these in the order of their names, so the last outranks the rest. */
function fragmentsIn(folder: string): string[] {
  const names = readNames(join(folder, 'conf.d')).filter((name) => name.endsWith('.toml'));
  return names
    .sort()
    .reverse()
    .map((name) => join(folder, 'conf.d', name));
}

function findNearest(root: string, names: string[]): string | undefined {
  return ancestorsOf(root)
    .flatMap((folder) => names.map((name) => join(folder, name)))
    .find((path) => existsSync(path));
}

function readMiseTools(path: string): (readonly [string, string])[] {
  const text = readText(path);
  if (!text) return [];
  try {
    const versionOf = (value: unknown): unknown => (value as { version?: string }).version ?? value;
    return Object.entries(parse(text).tools ?? {}).map(([tool, value]) => [
      tool,
      [value].flat().map(versionOf).join(' '),
    ]);
  } catch {
    // mise reports its own broken files, with their lines.
    return [];
  }
}
