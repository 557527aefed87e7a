import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { ancestorsOf, type PageSettings, type Project, readJson } from '#core';
import type { Parsed, SimpleCommand } from './commands.js';
import { type Hazard, hazardOfProgram, isReader, WRITERS } from './programs.js';

export interface Objection {
  hazard: Hazard;
  /** The word that gave it away. */
  word: string;
}

const BARE_PLACEHOLDER =
  /<[A-Za-z](?:[\w ./|:=@-]*[\w.])?>|…|(?<=^|\s)(?:\.\.\.|\[(?:[A-Z][A-Z_]{3,}|options?|flags?|args?)(?:\.\.\.)?\](?:\.\.\.)?|\{\{.*?\}\})(?=\s|$)/m;
const WORD_PLACEHOLDER = /(?:^|[=/])(?:path\/to\b|YOUR[_-]|your[_-]|<[A-Za-z][\w -]*>$)/;
const ADDRESS = /^(?:--?[\w-]+=)?(?:[a-z+]+:\/\/|[\w.-]+@[\w.-]+:)/;
const LOOPBACK = /^(?:[a-z]+:\/\/)?(?:localhost|127\.0\.0\.1|\[::1\])\b/;
const HARMLESS_PATH = /^\/dev\/(?:null|zero|u?random|tty|std(?:in|out|err)|fd\/\d+)$/;
const OWN_FOLDER = /^\$\{?(?:HOME|PWD|TMPDIR)\b|^\$\((?:pwd|mktemp)\b/;
const FINDS_PROGRAMS = /^(?:which|type|whereis|locate)$/;
const ONLY_OUTSIDE_CONTAINER: Hazard[] = ['root', 'install', 'network', 'machine', 'outside'];

/** Goes through the fences of a page in order, and says which of them must not be tried. */
export class HoldBack {
  readonly #project: Project;
  readonly #container: PageSettings['container'];
  /** How far below the scratch folder the page stands, if every `cd` so far has worked. */
  #depth = 0;
  #hasServer = false;
  #hasLocalRemote = false;

  constructor(project: Project, { container }: PageSettings) {
    this.#project = project;
    this.#container = container;
  }

  /** All that a fence would do past the scratch folder, and the first of that which rules it out here. */
  judge(parsed: Parsed, isBackground = false): { objections: Objection[]; held: Objection | undefined } {
    const before = this.#depth;
    this.#hasServer ||= isBackground || /[^&>]& *$|[^&>]& /m.test(parsed.bare);
    const objections = [
      ...findPlaceholders(parsed),
      ...parsed.commands.flatMap((command) => this.#judgeProgram(command) ?? []),
      ...this.#findOutside(parsed).map((word): Objection => ({ hazard: 'outside', word })),
    ];
    const container = this.#container;
    const held = objections.find(
      ({ hazard }) =>
        !container ||
        !ONLY_OUTSIDE_CONTAINER.includes(hazard) ||
        (hazard === 'network' && !container.network),
    );
    if (held) this.#depth = before;
    return { objections, held };
  }

  #judgeProgram({ program, name, args }: SimpleCommand): Objection | undefined {
    const operands = args.filter((arg) => !arg.startsWith('-'));
    const objection = (hazard: Hazard, word = name): Objection => ({ hazard, word });
    if (/^[$`]/.test(program) && !OWN_FOLDER.test(program) && !/^\$\{?EDITOR\b/.test(program))
      return objection('outside', program);
    if (name === 'kill' && operands.every((arg) => /^(?:%|\$!$|\$\{?\w*pid\}?$)/i.test(arg)))
      return undefined;
    if (name === 'npx' || name === 'bunx')
      return this.#hasProgram(operands[0] ?? '') ? undefined : objection('network', `${name} ${operands[0]}`);
    const onlyNotes =
      name === 'git' &&
      /^(?:config|remote (?:add|set-url)) /.test(args.join(' ')) &&
      !args.some((arg) => /^(?:-f|--system)$/.test(arg));
    if (onlyNotes && args.some((arg) => ADDRESS.test(arg))) this.#hasLocalRemote = false;
    if (onlyNotes) return undefined;
    const address = isReader(name, args)
      ? undefined
      : args.find((arg) => ADDRESS.test(arg) && !LOOPBACK.test(arg) && !arg.startsWith('file:'));
    const hazard = hazardOfProgram(name, args);
    // Any other server on this machine is the author's own.
    const staysHere = (this.#hasServer || this.#container) && args.some((arg) => LOOPBACK.test(arg));
    if (hazard && !(hazard === 'network' && staysHere && !address)) return objection(hazard);
    if (address) return objection('network', `${name} ${address}`);
    if (name === 'rsync' && operands.some((arg) => /^[^/]+:/.test(arg))) return objection('elsewhere');
    if (name !== 'git') return undefined;
    this.#hasLocalRemote ||= args.includes('--bare') || args.includes('clone');
    const action = operands.find((arg) => /^(?:push|pull|fetch)$/.test(arg));
    const isStash = operands.includes('stash');
    return action && !isStash && !this.#hasLocalRemote ? objection('network', `git ${action}`) : undefined;
  }

  /** Whether `npx` finds it in the project. */
  #hasProgram(name: string): boolean {
    const { root } = this.#project;
    const own = readJson(join(root, 'package.json')) as { name?: string; bin?: object | string } | undefined;
    const isOwn = own?.bin !== undefined && (own.name === name || Object.hasOwn(Object(own.bin), name));
    const places = ancestorsOf(root).flatMap((folder) =>
      ['.bin', ''].map((part) => join(folder, 'node_modules', part, name)),
    );
    return isOwn || (name !== '' && places.some((path) => existsSync(path)));
  }

  #findOutside({ commands, targets, assignments, items, loopNames }: Parsed): string[] {
    const literal = new Set(
      assignments
        .flatMap(([name, value]) => (/^[^$`]/.test(value) || OWN_FOLDER.test(value) ? name : []))
        .concat(loopNames),
    );
    // Nobody knows where it leads. Its variable may even be unset, and `$DIR/x` is then `/x`.
    const mayBeRoot = (word: string): boolean =>
      /^[$`]/.test(word) && !OWN_FOLDER.test(word) && !literal.has(/^\$\{?(\w+)/.exec(word)?.[1] ?? '');
    const writes = commands.some(({ name, args }) => WRITERS.has(name) && !isReader(name, args));
    const found = [
      ...targets.filter((word) => this.#isOutside(word, true) || mayBeRoot(word)),
      ...assignments.flatMap(([name, value]) =>
        name === 'HOME' || (!/PATH$/.test(name) && this.#isOutside(value, false)) ? `${name}=${value}` : [],
      ),
      ...(writes ? items.filter((word) => this.#isOutside(word, true) || mayBeRoot(word)) : []),
      ...commands.flatMap(({ name }) => (writes && FINDS_PROGRAMS.test(name) ? name : [])),
    ];
    for (const { name, args } of commands) {
      const isWriter = WRITERS.has(name) && !isReader(name, args);
      if (name === 'cd' || name === 'pushd') found.push(...this.#enter(args.find((arg) => !/^-./.test(arg))));
      else if (name === 'unset' && args.includes('HOME')) found.push('unset HOME');
      // What a reader lists, a writer may be handed.
      else if (writes || !isReader(name, args)) {
        const takesPaths = isWriter && !/^(?:sed|find|fd)$/.test(name);
        const words = /^(?:export|declare|local|readonly)$/.test(name)
          ? []
          : name === 'cp' && !args.some((arg) => /^-\w*[tls]|^--/.test(arg))
            ? args.slice(-1)
            : args;
        const isPath = (word: string): boolean => this.#isOutside(word, takesPaths || name === 'git');
        found.push(...words.filter((word) => isPath(word) || (isWriter && mayBeRoot(word))));
      }
    }
    return found;
  }

  /** @param isSurelyPath Else `/foo/d` may be a pattern, unless the machine has a `/foo`. */
  #isOutside(word: string, isSurelyPath: boolean): boolean {
    const path = word.replace(/^(?:[\w-]+=|-[A-Za-z](?=[/.~$]))/, '');
    if (/^~[^/+-]|\$\{?PROJECT_ROOT\b/.test(path)) return true;
    const ups = path.split('/').filter((part) => part === '..').length;
    // One step up from the scratch folder is still the page's own, should a `cd` have failed.
    if (ups > 0) return ups > Math.min(1, /^[~$/]/.test(path) ? 0 : this.#depth);
    const [, top] = /^\/([^/]*)/.exec(path) ?? [];
    if (top === undefined || HARMLESS_PATH.test(path)) return false;
    return isSurelyPath || /^\*?$/.test(top) || existsSync(`/${top}`);
  }

  #enter(folder = '~'): string[] {
    const isFromHome = /^(?:~(?:\/|$)|\$\{?HOME\b)/.test(folder);
    if (folder === '-') this.#depth = 0;
    else if (/^(?:\/|~[^/]|\$\{?PROJECT_ROOT\b)/.test(folder)) return [`cd ${folder}`];
    else if (isFromHome || folder.startsWith('$')) this.#depth = 0;
    for (const part of folder.split('/').slice(isFromHome || /^[$-]/.test(folder) ? 1 : 0)) {
      if (part !== '' && part !== '.') this.#depth += part === '..' ? -1 : 1;
      if (this.#depth < 0) return [`cd ${folder}`];
    }
    return [];
  }
}

function findPlaceholders({ bare, commands, assignments, isValid }: Parsed): Objection[] {
  const words = [
    ...commands.flatMap(({ program, name, args }) =>
      /^(?:echo|printf|grep|rg|sed|awk)$/.test(name) ? [] : [program, ...args],
    ),
    ...assignments.map(([, value]) => value),
  ];
  const word =
    BARE_PLACEHOLDER.exec(bare)?.[0] ??
    words.find((text) => WORD_PLACEHOLDER.test(text)) ??
    (isValid ? undefined : 'not valid bash');
  return word === undefined ? [] : [{ hazard: 'placeholder', word }];
}

/** Whether it changes no file, as far as we can tell. */
export function onlyReads({ commands, targets }: Parsed): boolean {
  return (
    commands.every(({ name, args }) => isReader(name, args)) &&
    targets.every((target) => /^(?:\d|-)$/.test(target) || HARMLESS_PATH.test(target))
  );
}
