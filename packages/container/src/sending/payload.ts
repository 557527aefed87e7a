// Which files of ours go into a container. Nothing else decides that.
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { listFiles, realPath } from '#page';
import { readAsset } from '../assets.js';
import { HOME } from '../protocol.js';

const OURS = ['shell', 'run', 'container'].flatMap((name) => [
  `packages/${name}/bundle`,
  `packages/${name}/assets`,
]);
const MAIN = 'packages/container/bundle/inside/main.js';

type Files = Record<string, string>;

const ROOT = fileURLToPath(new URL('../../../..', import.meta.url));
let payload: string | undefined;

/** The line that `start.bash` unpacks. */
export function readPayload(): string {
  if (payload) return payload;
  const files: Files = {
    'package.json': JSON.stringify({ type: 'module' }),
    'node_modules/@lydell/node-pty/package.json': '{}',
    'node_modules/@lydell/node-pty/requireBinary.js': readAsset('terminal.cjs'),
  };
  for (const folder of OURS) addFolder(files, folder);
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

function addFolder(files: Files, folder: string): void {
  for (const path of listFiles(join(ROOT, folder)))
    files[relative(ROOT, path).replaceAll(sep, '/')] = readFileSync(path, 'utf8');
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
