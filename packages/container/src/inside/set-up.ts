import { closeSync, symlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { isAbsolute } from 'node:path';
import { type Project, resolveProject } from '#page';
import { findOnPath } from '#run/lookup';
import { readAsset } from '../assets.js';
import { HOME, PROJECT, type Setting, TOOLS } from '../protocol.js';

/** Make this process look like a build, to the `run` package. */
export function setUp({ imageVariables, buildVariables }: Setting): Project {
  hideNode();
  const { HOME: home } = process.env;
  for (const name of Object.keys(process.env)) delete process.env[name];
  const path = imageVariables.PATH ?? '';
  Object.assign(process.env, buildVariables, { PATH: `${path}:${TOOLS}`, HOME: home ?? '/', TMPDIR: HOME });
  if (process.getuid?.() === 0 && !findOnPath('sudo', path)) installSudo();
  const project = resolveProject({ cache: false }, { root: HOME });
  return {
    ...project,
    root: PROJECT,
    givenRoot: PROJECT,
    repository: PROJECT,
    workspace: undefined,
    imageVariables,
  };
}

export function canOpenTerminal(): boolean {
  try {
    const { requireBinary } = createRequire(import.meta.url)('@lydell/node-pty/requireBinary.js');
    const { master, slave } = requireBinary('pty.node').open(1, 1);
    for (const descriptor of [master, slave]) closeSync(descriptor);
    return true;
  } catch {
    return false;
  }
}

/** So that a page's `pkill node` spares this process and the launcher. */
function hideNode(): void {
  const [, started = ''] = process.argv;
  process.title = 'page-runner';
  // What we brought starts through a loader, which Node would take for itself.
  symlinkSync(isAbsolute(started) ? started : process.execPath, `${HOME}/js`);
  process.execPath = `${HOME}/js`;
}

/** Where the real one would be, so that installing that replaces it. */
function installSudo(): void {
  try {
    writeFileSync('/usr/bin/sudo', readAsset('sudo.bash'), { mode: 0o755, flag: 'wx' });
  } catch {
    // Only a page that uses it is the worse for that, and bash will tell it so.
  }
}
