import { basename, dirname, join, relative } from 'node:path';
import { isInside, realPath, statOf } from '#page';
import { isProgram, programsBehind, selectedVersions } from '#run/lookup';
import { BY_PRODUCT, CODE } from '../kinds.js';
import { combine, type Dependency, fact } from '../summary.js';
import type { Survey } from '../survey.js';
import { describeTree, isSharedFolder, isVolatile } from '../tree.js';
import {
  describeSystem,
  findInstalledFolders,
  findPointers,
  isVirtualEnvironment,
  prefixOf,
} from './installations.js';
import { findLibraries } from './libraries.js';
import { dependenciesOf, installedPackageOf, manifestOf, packageOf, resolvePackage } from './packages.js';
import { readMentions } from './scripts.js';

// Past this many scripts, the wider nets have to do: the repository, the package and the installation.
const MOST_FOLLOWED = 400;

/** A program with all that it loads. */
export interface Program extends Dependency {
  /** What it reaches among the project's own files. With any, it is a tool of the project. */
  own: string[];
  /** The names of the programs that it starts. */
  starts: Set<string>;
}

/** Where programs and libraries are looked up. */
export interface Lookup {
  key: string;
  find(name: string): string | undefined;
  /** `git` has `foo` here if there is a `git-foo`. */
  subcommands: Map<string, string[]>;
  libraryFolders: string[];
}

export function describeProgram(path: string, lookup: Lookup, survey: Survey): Promise<Program> {
  return survey.once(`program:${lookup.key}:${path}`, () => new Reach(lookup, survey).from(path));
}

/**
 * Follows a program to what it loads, by four rules. A script loads its interpreter and what its text names.
 * A binary loads its libraries. A file of an npm package stands for that package and those it depends on.
 * Any other installed program stands for its installation.
 */
class Reach {
  readonly #lookup: Lookup;
  readonly #survey: Survey;
  readonly #seen = new Set<string>();
  readonly #members: [string, Dependency][] = [];
  readonly #own: string[] = [];
  readonly #starts = new Set<string>();
  #followed = 0;

  constructor(lookup: Lookup, survey: Survey) {
    this.#lookup = lookup;
    this.#survey = survey;
  }

  async from(path: string): Promise<Program> {
    await this.#program(path);
    // A script that was put in .bin by hand belongs to no package, so it may be the project's.
    const isLoose = /\/node_modules\/\.bin\/[^/]+$/.test(realPath(path)) && !this.#seen.has('a package');
    if (isLoose) this.#own.push(path);
    return Object.assign(combine(this.#members), { own: this.#own, starts: this.#starts });
  }

  #isNew(key: string): boolean {
    return this.#seen.size < this.#seen.add(key).size;
  }

  async #program(path: string): Promise<void> {
    if (!this.#isNew(`program:${path}`)) return;
    const survey = this.#survey;
    const target = realPath(path);
    const behind = programsBehind(path);
    if (behind) {
      const versions = survey.once('versions', () => selectedVersions(survey.project.root));
      this.#members.push([basename(path), survey.file(target)], ['the selected version', fact(versions)]);
      for (const program of behind) await this.#program(program);
      return;
    }
    await this.#file(target);
    const prefix = prefixOf(path);
    if (isVirtualEnvironment(prefix, survey)) {
      await this.#file(join(prefix, 'pyvenv.cfg'));
      await this.#installation(join(prefix, 'bin/python'));
    }
    if (
      !survey.isOwn(target) &&
      !installedPackageOf(target) &&
      !isVirtualEnvironment(prefixOf(target), survey)
    )
      await this.#installation(target);
  }

  async #installation(path: string): Promise<void> {
    const survey = this.#survey;
    const system = describeSystem(path, survey);
    if (system && this.#isNew(`system:${system.hash}`)) this.#members.push(["the system's packages", system]);
    for (const folder of survey.once(`installed:${path}`, () => findInstalledFolders(path, survey))) {
      await this.#folder(folder);
    }
  }

  async #file(path: string): Promise<void> {
    if (!this.#isNew(path) || isVolatile(path)) return;
    const survey = this.#survey;
    const installed = installedPackageOf(path);
    const isOwn = survey.isOwn(path);
    if (isOwn) this.#own.push(path);
    const isCode = CODE.test(path) || /\.(?:[jt]sx|pth|egg-link)$/.test(path) || isProgram(path);
    // The project's data files are watched with the repository.
    if (isOwn && !isCode) return;
    if (installed) await this.#package(installed);
    else
      this.#members.push([isOwn ? relative(survey.project.root, path) : basename(path), survey.file(path)]);
    if (!isCode) return;

    if (survey.script(path)) await this.#script(path, installed !== undefined);
    else
      for (const library of findLibraries(path, this.#lookup.libraryFolders, survey))
        await this.#file(realPath(library));
    const folder = !installed && /\.[cm]?[jt]sx?$|\/[^./]+$/.test(path) && packageOf(path, survey);
    // A script that only lies beside a site's package.json does not load the site's dependencies.
    if (folder && manifestOf(folder, survey).bin && this.#isNode(path)) await this.#package(folder);
  }

  #isNode(path: string): boolean {
    return /\.[cm]?[jt]sx?$/.test(path) || /^#!.*\b(?:node|bun|tsx)\b/.test(this.#survey.script(path));
  }

  /** @param isPackaged Its package covers all but its interpreter. */
  async #script(path: string, isPackaged: boolean): Promise<void> {
    const survey = this.#survey;
    const isCovered =
      isPackaged || describeSystem(path, survey) !== undefined || this.#followed++ >= MOST_FOLLOWED;
    const interpreter = (): string[] => /^#!(.*)/.exec(survey.script(path))?.[1]?.match(/\S+/g) ?? [];
    const { commands, paths, packages } = isCovered
      ? { commands: interpreter(), paths: [], packages: [] }
      : readMentions(path, survey);
    for (const name of commands) {
      const program = name.startsWith('/') ? isProgram(name) && name : this.#lookup.find(name);
      if (!program) continue;
      if (survey.isOwn(path)) this.#starts.add(name);
      await this.#program(program);
    }
    for (const named of paths) {
      if (statOf(named)?.isDirectory()) await this.#folder(realPath(named));
      else if (isProgram(named)) await this.#program(named);
      else if (!BY_PRODUCT.test(named)) await this.#file(realPath(named));
    }
    for (const name of packages) {
      const folder = resolvePackage(name, dirname(path), survey);
      if (folder) await this.#package(folder);
    }
  }

  async #package(folder: string): Promise<void> {
    if (!this.#isNew(`package:${folder}`)) return;
    const survey = this.#survey;
    const { name = basename(folder), main, exports } = manifestOf(folder, survey);
    this.#seen.add('a package');
    if (survey.isOwn(folder)) {
      const entries = JSON.stringify([main, exports]).match(/(?<=")[\w.][^"]*\.\w+(?=")/g) ?? [];
      this.#own.push(folder);
      for (const entry of entries)
        if (statOf(join(folder, entry))?.isFile()) await this.#file(join(folder, entry));
    } else if (!isSharedFolder(folder, survey)) {
      this.#members.push([name, await describeTree(folder, survey)]);
    }
    for (const dependency of dependenciesOf(folder, survey)) await this.#package(dependency);
  }

  async #folder(folder: string): Promise<void> {
    if (!this.#isNew(folder)) return;
    const survey = this.#survey;
    const installed = installedPackageOf(folder);
    if (survey.isOwn(folder)) this.#own.push(folder);
    else if (installed && survey.list(installed).has('package.json')) await this.#package(installed);
    else if (!isSharedFolder(folder, survey) && !BY_PRODUCT.test(folder) && !this.#isGenerated(folder)) {
      this.#members.push([basename(folder), await describeTree(folder, survey)]);
      for (const pointer of findPointers(folder, survey)) await this.#file(pointer);
    }
  }

  #isGenerated(folder: string): boolean {
    return this.#survey.project.generatedFolders.some((own) => isInside(own, folder));
  }
}
