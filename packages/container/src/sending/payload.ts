// Which files of ours go into a container. Nothing else decides that.
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, posix, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { listFiles, readJson, realPath } from '#page';
import { readAsset } from '../assets.js';
import { HOME } from '../protocol.js';

const OURS = ['shell', 'page', 'run', 'container'].flatMap((name) => [
  `packages/${name}/dist`,
  `packages/${name}/assets`,
]);
const MAIN = 'packages/container/dist/inside/main.js';
/** What that code imports. */
const LIBRARIES = ['execa', 'get-east-asian-width', 'smol-toml', 'tinyglobby', 'unbash', 'diff'];
const NOT_NEEDED = /\.(?:[cm]?ts|map|md|tsbuildinfo)$|(?:^|\/)(?:license|LICENSE)$|^(?:dist|libesm)\/diff\./;

type Files = Record<string, string>;
type Manifest = { type?: string; imports?: object; dependencies?: Files };

const ROOT = fileURLToPath(new URL('../../../..', import.meta.url));
let payload: string | undefined;

/** The line that `start.bash` unpacks. */
export function readPayload(): string {
  if (payload) return payload;
  const { type, imports } = readJson(join(ROOT, 'package.json')) as Manifest;
  const files: Files = {
    'package.json': JSON.stringify({ type, imports }),
    'node_modules/@lydell/node-pty/package.json': '{}',
    'node_modules/@lydell/node-pty/requireBinary.js': readAsset('terminal.cjs'),
  };
  for (const folder of OURS) addFolder(files, join(ROOT, folder), folder);
  for (const name of LIBRARIES) addLibrary(files, name, ROOT, '');
  const terminal = isLinux() ? findPackage('@lydell/node-pty', ROOT) : undefined;
  const binary = terminal && findPackage(`@lydell/node-pty-linux-${process.arch}`, terminal);
  if (binary)
    files['node_modules/@lydell/node-pty/pty.node'] = readFileSync(join(binary, 'pty.node'), 'base64');
  const placed = Object.entries(files).map(([name, text]) => [`${HOME}/code/${name}`, text]);
  payload = `${JSON.stringify({ files: Object.fromEntries(placed), main: `${HOME}/code/${MAIN}` })}\n`;
  return payload;
}

/** Whether this machine's programs could run in a container. Tests set BASH_EXEC_SYSTEM=darwin to say no. */
export function isLinux(): boolean {
  return (process.env.BASH_EXEC_SYSTEM || process.platform) === 'linux';
}

function addFolder(files: Files, folder: string, target: string): void {
  for (const path of listFiles(folder)) {
    const name = relative(folder, path).replaceAll(sep, '/');
    if (!NOT_NEEDED.test(name)) files[`${target}/${name}`] = readFileSync(path, 'utf8');
  }
}

/** Each with its own copy of what it depends on, which is right for any package manager's layout. */
function addLibrary(files: Files, name: string, from: string, parent: string): void {
  const folder = findPackage(name, from);
  if (!folder) throw new Error(`The package ${name} is missing. Install the project's dependencies again.`);
  const target = posix.join(parent, 'node_modules', name);
  addFolder(files, folder, target);
  const { dependencies = {} } = readJson(join(folder, 'package.json')) as Manifest;
  for (const dependency of Object.keys(dependencies)) addLibrary(files, dependency, folder, target);
}

/** Not with `require.resolve`, which a package's `exports` can refuse. */
function findPackage(name: string, from: string): string | undefined {
  const issuer = join(from, 'package.json');
  const require = createRequire(issuer);
  try {
    const manifests: string[] = process.versions.pnp
      ? [require('pnpapi').resolveToUnqualified(`${name}/package.json`, issuer)]
      : (require.resolve.paths(name) ?? []).map((folder) => join(folder, name, 'package.json'));
    const manifest = manifests.find((path) => existsSync(path));
    return manifest && (process.versions.pnp ? dirname(manifest) : realPath(dirname(manifest)));
  } catch {
    return undefined;
  }
}
