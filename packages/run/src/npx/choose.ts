import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { type Bin, binsOf, launcherOf, mainBinOf, quoteForSh } from './bins.js';

/** What npm has made of its arguments, as it hands them to libnpmexec. */
export interface Request {
  args: string[];
  packages: string[];
  call?: string;
  /** The nearest package at or above the current folder. */
  path: string;
  globalBin: string;
}

export interface Places {
  /** The page's private folder. */
  page: string;
  /** The project's root, and then the top of its workspace. */
  roots: string[];
}

// A version, a path or a URL asks for something else than the project's copy.
const PLAIN_NAME = /^(?:@[\w.-]+\/)?\w[\w.-]*$/;

/** The same request, with what the project has put on `PATH` in place of a download. What the page installed comes first. */
export function preferProject(request: Request, places: Places): Request {
  const { args, packages, call } = request;
  const [command = '', ...rest] = args;
  const run = (words: string[]): Request => ({
    ...request,
    packages: [],
    args: [],
    call: call || words.map(quoteForSh).join(' '),
  });
  if (packages.length > 0) {
    const missing = packages.filter((name) => {
      const found = isOpen(name, request, places) ? findPackage(name, places) : undefined;
      if (found) putOnPath(found.bins, places);
      return !found;
    });
    return missing.length > 0 ? { ...request, packages: missing } : run(args);
  }
  if (!isOpen(command, request, places)) return request;
  const found = findPackage(command, places);
  const program = findCommand(command, places) ?? (found && mainBinOf(found)) ?? findGlobal(command);
  if (found && !program)
    throw new Error(`could not determine executable to run: name one, as in npx -p ${command} <program>`);
  if (!program) return request;
  putOnPath([program], places);
  return run([program[0], ...rest]);
}

/** Whether the page has no copy of its own, which npm would find without help. */
function isOpen(name: string, { path, globalBin }: Request, { roots }: Places): boolean {
  const places = [join(globalBin, name), join(globalBin, '../lib/node_modules', name)];
  for (let folder = path; !roots.includes(folder) && folder !== dirname(folder); folder = dirname(folder)) {
    const own = binsOf(folder);
    if (
      folder === path &&
      (own.name === name || own.bins.some(([bin]) => bin === name)) &&
      own.bins.length > 0
    )
      return false;
    places.push(join(folder, 'node_modules/.bin', name), join(folder, 'node_modules', name));
  }
  return PLAIN_NAME.test(name) && !places.some((place) => existsSync(place));
}

function findCommand(name: string, { roots }: Places): Bin | undefined {
  const linked = roots.map((root): Bin => [name, join(root, 'node_modules/.bin', name)]);
  const own = binsOf(roots[0] as string).bins.find(([bin]) => bin === name);
  return own ?? linked.find(([, path]) => existsSync(path));
}

function findPackage(name: string, { roots }: Places): ReturnType<typeof binsOf> | undefined {
  const own = binsOf(roots[0] as string);
  if (own.name === name && own.bins.length > 0) return own;
  return roots.map((root) => binsOf(join(root, 'node_modules', name))).find(({ bins }) => bins.length > 0);
}

/** The page's prefix hides the machine's, where `npm install -g` may have put the program. */
function findGlobal(name: string): Bin | undefined {
  const folder = process.env.PATH?.split(delimiter).find((bin) => existsSync(join(bin, name)));
  return folder && existsSync(join(folder, '../lib/node_modules')) ? [name, join(folder, name)] : undefined;
}

function putOnPath(bins: Bin[], { page }: Places): void {
  const folder = join(page, 'npx', String(process.pid));
  mkdirSync(folder, { recursive: true });
  for (const [name, path] of bins)
    writeFileSync(join(folder, name), `#!/bin/sh\n${launcherOf(path)}\n`, { mode: 0o755 });
  process.env.PATH = folder + delimiter + process.env.PATH;
}
