import { basename, dirname, join, relative } from 'node:path';
import { ancestorsOf, isInside, realPath, statOf } from '#page';
import { isProgram, programsBehind, selectedVersions } from '#run/lookup';
import { OutOfBounds } from '../bounds.js';
import type { DiskView } from '../disk-view.js';
import { LOG, VOLATILE } from '../left-out.js';
import { findNamedBy } from '../named-paths.js';
import { CODE } from '../repository.js';
import { combine, fact, type Members, type State } from '../state.js';
import { describeTree, netOver } from '../walk.js';
import { findWords, withValues } from '../words.js';
import { describeSystem, findInstallation, prefixOf, SYSTEM_PROGRAM } from './installations.js';
import { findLibraries, type Loader } from './libraries.js';
import { dependenciesOf, installedPackageOf, manifestOf, resolvePackage } from './packages.js';
import type { SearchPath } from './search-path.js';

// Past this many scripts, the wider nets have to do: the repository, the package and the installation.
const MOST_SCRIPTS = 400;
const MOST_STEPS = 50_000;
const IMPORT = /\b(?:from|import|require)\s*\(?\s*['"]((?:@[\w.-]+\/)?\w[\w.-]*)/g;
const COMMAND_IN_CODE =
  /\b(?:exec|spawn|system|run|call|check_output|[pP]open)\w*\s*\(\s*\[?\s*f?['"`]([\w.+-]+)/g;
// How a Python environment points at source that is installed in editable mode.
const POINTER = /\.(?:pth|egg-link)$|^__editable__.*\.py$/;

/** A program with all that it loads. */
export interface Program extends State {
  /** What it reaches among the project's own files. With any, it is a tool of the project. */
  own: string[];
  /** The names of the programs that the project's own scripts start. */
  starts: Set<string>;
}

export function describeProgram(path: string, search: SearchPath, view: DiskView): Promise<Program> {
  return view.once(`program:${search.key}:${path}`, () => new ProgramFollower(search, view).from(path));
}

/**
 * Follows a program to what it loads, by four rules. A script loads its interpreter and what its text names.
 * A binary loads its libraries. A file of an npm package stands for that package and those it depends on.
 * Any other installed program stands for its installation.
 */
class ProgramFollower {
  readonly #search: SearchPath;
  readonly #view: DiskView;
  readonly #seen = new Set<string>();
  readonly #members: Members = [];
  readonly #own: string[] = [];
  readonly #starts = new Set<string>();
  #scripts = 0;

  constructor(search: SearchPath, view: DiskView) {
    this.#search = search;
    this.#view = view;
  }

  async from(path: string): Promise<Program> {
    await this.#program(path);
    // A script that was put in .bin by hand belongs to no package, so it may be the project's.
    const isPackaged = [...this.#seen].some((step) => step.startsWith('package:'));
    if (/\/node_modules\/\.bin\/[^/]+$/.test(realPath(path)) && !isPackaged) this.#own.push(path);
    return { ...combine(this.#members), own: this.#own, starts: this.#starts };
  }

  #isNew(kind: string, path: string): boolean {
    if (this.#seen.size > MOST_STEPS) throw new OutOfBounds(`a program loads more than ${MOST_STEPS} files`);
    const isSeen = this.#seen.size === this.#seen.add(`${kind}:${path}`).size;
    return !isSeen && this.#search.sees(path) && !VOLATILE.test(path);
  }

  /** @param isSpare It lies behind a shim that selects another version, so the net is not cast over its installation. */
  async #program(path: string, isSpare = false): Promise<void> {
    if (!this.#isNew('program', path)) return;
    const view = this.#view;
    const target = realPath(path);
    const behind = programsBehind(path, this.#search.folders);
    if (behind) {
      const versions = view.once('versions', () => JSON.stringify(selectedVersions(view.project.root)));
      this.#members.push([basename(path), await view.file(target)], ['the selected version', fact(versions)]);
      const selected = behind.filter((program) => versions.includes(basename(prefixOf(program) ?? program)));
      for (const program of behind)
        await this.#program(program, selected.length > 0 && !selected.includes(program));
      return;
    }
    await this.#file(target);
    const [environment, home] = [path, target]
      .map(prefixOf)
      .map((top) => top && view.list(top).has('pyvenv.cfg') && top);
    for (const prefix of [environment, home])
      if (prefix) await this.#installation(join(prefix, 'bin/python'));
    if (!home && !view.isOwn(target) && !target.includes('/node_modules/'))
      await this.#installation(target, isSpare);
  }

  async #installation(path: string, isSpare = false): Promise<void> {
    if (!this.#isNew('installation', path)) return;
    const view = this.#view;
    const system = SYSTEM_PROGRAM.test(path) && (await describeSystem(path, view));
    if (system && this.#isNew('system', system.hash)) this.#members.push(["the system's packages", system]);
    const { libraries, rest } = view.once(`installation:${path}`, () => findInstallation(path, view));
    for (const top of libraries) await (statOf(top)?.isFile() ? this.#file(top) : this.#folder(top));
    for (const top of isSpare ? [] : rest) await this.#net(top, libraries);
  }

  async #net(top: string, covered?: string[]): Promise<void> {
    if (!this.#isNew('net', top) || this.#view.isShared(top) || LOG.test(top) || /\/logs?$/.test(top)) return;
    const state = statOf(top)?.isFile() ? this.#view.net([top], top) : netOver(top, this.#view, covered);
    this.#members.push([basename(top), await state]);
  }

  async #file(path: string, loader?: Loader): Promise<void> {
    if (!this.#isNew('file', path)) return;
    const view = this.#view;
    const installed = installedPackageOf(path);
    const isOwn = view.isOwn(path);
    if (isOwn) this.#own.push(path);
    const isCode = CODE.test(path) || /\.(?:[jt]sx|pth|egg-link)$/.test(path) || isProgram(path);
    // The project's data files are followed with the repository.
    if (!isCode && !loader && (isOwn || LOG.test(path))) return;
    if (installed) await this.#package(installed);
    else
      this.#members.push([isOwn ? relative(view.project.root, path) : basename(path), await view.file(path)]);
    if (!isCode) return;
    // The site's output is left out of the repository, but a tool may be built into the same folder.
    const output = view.project.generatedFolders.find((folder) => isInside(path, folder));
    if (output) await this.#net(dirname(path));

    const text = view.script(path);
    if (text) await this.#script(path, text, installed !== undefined || SYSTEM_PROGRAM.test(path));
    else
      for (const [library, next] of findLibraries(path, loader, this.#search.variables, view))
        await this.#file(realPath(library), next);
    if (installed || !(/\.[cm]?[jt]sx?$/.test(path) || /^#!.*\b(?:node|bun|tsx)\b/.test(text))) return;
    const folder = ancestorsOf(dirname(path)).find((above) => view.list(above).has('package.json'));
    // A script that only lies beside a site's package.json does not load the site's dependencies.
    if (folder && manifestOf(folder, view).bin) await this.#package(folder);
  }

  /** @param isPackaged Its package covers all but its interpreter. */
  async #script(path: string, text: string, isPackaged: boolean): Promise<void> {
    const view = this.#view;
    const interpreter = /^#!(.*)/.exec(text)?.[1]?.match(/\S+/g) ?? [];
    const isShell = [path, ...interpreter].some((word) => /[./ ](?:ba|da|z|k)?sh$/.test(` ${word}`));
    const body = isPackaged || this.#scripts++ >= MOST_SCRIPTS ? '' : text;
    const words = findWords(withValues(body, this.#search.variables));
    const captures = (pattern: RegExp): string[] => [...body.matchAll(pattern)].map(([, name = '']) => name);
    const commands = isShell ? [...words].filter((word) => !word.includes('/')) : captures(COMMAND_IN_CODE);
    for (const name of [...interpreter, ...commands]) {
      const program = name.startsWith('/') ? isProgram(name) && name : this.#search.find(name);
      if (program && view.isOwn(path)) this.#starts.add(name);
      if (program) await this.#program(program);
    }
    for (const named of findNamedBy(path, words, view)) {
      if (statOf(named)?.isDirectory()) await this.#folder(realPath(named));
      else await (isProgram(named) ? this.#program(named) : this.#file(realPath(named)));
    }
    for (const folder of captures(IMPORT).map((name) => resolvePackage(name, dirname(path), view)))
      if (folder) await this.#package(folder);
  }

  async #package(folder: string): Promise<void> {
    if (!this.#isNew('package', folder)) return;
    const view = this.#view;
    const { name = basename(folder), main, exports } = manifestOf(folder, view);
    if (view.isOwn(folder)) {
      this.#own.push(folder);
      for (const entry of JSON.stringify([main, exports]).match(/(?<=")[\w.][^"]*\.\w+(?=")/g) ?? [])
        if (statOf(join(folder, entry))?.isFile()) await this.#file(join(folder, entry));
    } else if (!view.isShared(folder)) this.#members.push([name, await describeTree(folder, view, true)]);
    // It may load any package beside it by name, as a plugin.
    const modules = /^.*?\/node_modules(?=\/)/.exec(folder)?.[0];
    if (modules) await this.#net(modules);
    for (const dependency of dependenciesOf(folder, view)) await this.#package(dependency);
  }

  async #folder(folder: string): Promise<void> {
    if (!this.#isNew('folder', folder)) return;
    const view = this.#view;
    const installed = installedPackageOf(folder);
    if (view.isOwn(folder)) this.#own.push(folder);
    else if (installed && view.list(installed).has('package.json')) await this.#package(installed);
    else if (folder.includes('/node_modules')) await this.#net(folder);
    else if (!view.isShared(folder)) {
      this.#members.push([basename(folder), await describeTree(folder, view)]);
      for (const name of view.list(folder)) if (POINTER.test(name)) await this.#file(join(folder, name));
    }
  }
}
