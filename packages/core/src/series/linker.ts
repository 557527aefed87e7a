import { dirname, resolve } from 'node:path';
import type { Page, PageSettings, Plan, Stop } from '#page';
import {
  digest,
  FORK_WITH_CWD,
  isInside,
  lineOfOption,
  MARKDOWN_FILE,
  type Project,
  projectPath,
  readText,
  realPath,
  statOf,
} from '#page';

const FROM_FIRST_PAGE = [
  'container',
  'cwd',
  'files',
  'setup',
  'env',
  'passEnv',
  'path',
  'replace',
  'tty',
  'columns',
  'stable',
] as const;
const MAY_FOLLOW = /^\uFEFF?\s*(?:---|\+\+\+)(?:(?!\n(?:---|\+\+\+))[\s\S])*?\bafter["']?\s*[:=]/;

/** A plan with its `earlier` pages and the settings of its series, or why it cannot have them. */
export type Link = { type: 'linked'; plan: Plan } | { type: 'broken'; stop: Stop };

export interface PageSource {
  /** Parse a page that the host has not handed over. */
  readPage(path: string, text: string, project: Project): Promise<Page>;
  /** The files that the host is going to ask for. Without this, each page of a series runs the ones before it again. */
  listPages?(): string[];
}

/** Follows `after`, both ways. Hosts hand pages over in any order and some not at all, so these are read from their files. */
export class SeriesLinker {
  readonly #project: Project;
  readonly #source: PageSource;
  readonly #toPlan: (page: Page) => Plan;
  readonly #isBatch: boolean;
  readonly #plans = new Map<string, { text: string; plan: Promise<Plan> }>();
  #followers: Promise<Map<string, Plan[]>> | undefined;

  /** @param isBatch Files do not change meanwhile. */
  constructor(project: Project, source: PageSource, toPlan: (page: Page) => Plan, isBatch: boolean) {
    this.#project = project;
    this.#source = source;
    this.#toPlan = toPlan;
    this.#isBatch = isBatch;
  }

  async link(plan: Plan): Promise<Link> {
    if (plan.settings.after === undefined || plan.earlier) return { type: 'linked', plan };
    const refuse = (message: string, option = 'after'): Link => ({
      type: 'broken',
      stop: { rule: 'after', message, line: lineOfOption(plan.page, option) },
    });
    const chain = [plan];
    for (let page = plan; page.settings.after !== undefined; chain.unshift(page)) {
      const path = this.#predecessorOf(page);
      const whose = page === plan ? '`after`' : `\`after\` in ${page.name}`;
      const earlier = path && (await this.#read(path).catch((error: Error) => error));
      if (!earlier)
        return refuse(
          `${whose} names "${page.settings.after}", which is not a Markdown page of this project. Start the path with ./ or ../ for one from the page, or else give it from the project root.`,
        );
      if (earlier instanceof Error)
        return refuse(`${whose} names a page that cannot be read: ${earlier.message}. Fix that page.`);
      if (chain.some(({ name }) => name === earlier.name))
        return refuse(
          `\`after\` goes round in a loop: ${[earlier, ...chain]
            .map(({ name }) => name)
            .reverse()
            .join(', after ')}. Take it off the page that comes first.`,
        );
      page = earlier;
    }
    const [first = plan] = chain;
    // A page with no blocks does not report its frontmatter, and the series must not run here by mistake.
    if (
      (first.page.frontmatter as { container?: unknown } | undefined)?.container &&
      !first.settings.container
    )
      return refuse(
        `The series takes its \`container\` from ${first.name}, whose options are invalid. Fix that page.`,
      );
    for (const page of chain.slice(1)) {
      const own = (page.page.frontmatter ?? {}) as object;
      const clash = FROM_FIRST_PAGE.find(
        (name) => name in own && digest([page.settings[name]]) !== digest([first.settings[name]]),
      );
      if (clash)
        return refuse(
          `A series keeps the \`${clash}\` of its first page, so ${page === plan ? 'this page' : page.name} cannot have its own. Move it to ${first.name}.`,
          page === plan ? clash : 'after',
        );
    }
    if (
      first.settings.cwd !== undefined &&
      chain.some(({ blocks }) => blocks.some(({ settings }) => settings.fork))
    )
      return refuse(FORK_WITH_CWD);
    const alwaysRuns = chain.some((page) => page.alwaysRuns);
    return {
      type: 'linked',
      plan: { ...plan, earlier: chain.slice(0, -1), alwaysRuns, settings: seriesSettings(chain) },
    };
  }

  /** The pages that go on from this one directly, not yet linked. */
  async followersOf({ name }: Plan): Promise<Plan[]> {
    this.#followers ??= this.#scan().finally(() => {
      if (!this.#isBatch) this.#followers = undefined;
    });
    return (await this.#followers).get(name) ?? [];
  }

  async #scan(): Promise<Map<string, Plan[]>> {
    const followers = new Map<string, Plan[]>();
    for (const path of this.#source.listPages?.() ?? []) {
      const plan = MAY_FOLLOW.test(readText(path) ?? '')
        ? await this.#read(path).catch(() => undefined)
        : undefined;
      const earlier = plan && this.#predecessorOf(plan);
      if (!earlier) continue;
      const name = projectPath(this.#project, earlier);
      followers.set(name, [...(followers.get(name) ?? []), plan]);
    }
    return followers;
  }

  #predecessorOf({ settings: { after }, name }: Plan): string | undefined {
    if (after === undefined) return undefined;
    const { root, repository, options } = this.#project;
    const base = /^\.\.?\//.test(after) ? dirname(resolve(root, name)) : root;
    const path = resolve(base, after.replace(/^\/+/, ''));
    const isOwn = options.container
      ? isInside(realPath(path), root)
      : isInside(path, root) || isInside(realPath(path), repository) || isInside(path, base);
    const isInstalled = projectPath(this.#project, path).split('/').includes('node_modules');
    return isOwn && !isInstalled && MARKDOWN_FILE.test(path) && statOf(path)?.isFile() ? path : undefined;
  }

  #read(path: string): Promise<Plan> {
    const known = this.#plans.get(path);
    const text = (this.#isBatch ? known?.text : undefined) ?? readText(path) ?? '';
    // The files that its blocks are read from may have changed.
    const refresh = (plan: Plan): Plan => (this.#isBatch || !plan.imports ? plan : this.#toPlan(plan.page));
    if (known?.text === text) return known.plan.then(refresh);
    const plan = this.#source.readPage(path, text, this.#project).then(this.#toPlan);
    this.#plans.set(path, { text, plan });
    return plan;
  }
}

function seriesSettings(chain: Plan[]): PageSettings {
  const all = chain.map(({ settings }) => settings);
  const [first, own] = [all[0], all.at(-1)] as [PageSettings, PageSettings];
  const union = (lists: string[][]): string[] => [...new Set(lists.flat())];
  return {
    ...own,
    ...Object.fromEntries(FROM_FIRST_PAGE.map((name) => [name, first[name]])),
    serial: own.serial ?? first.serial,
    maxAge: own.maxAge ?? first.maxAge,
    resume: all.some(({ resume }) => resume === false) ? false : own.resume,
    types: all.some(({ types }) => types) || undefined,
    inputs: union(all.map(({ inputs }) => inputs)),
    requires: union(all.map(({ requires }) => requires)),
    teardown: union(all.map(({ teardown }) => teardown)).sort(
      (a, b) =>
        all.findIndex(({ teardown }) => teardown.includes(b)) -
        all.findIndex(({ teardown }) => teardown.includes(a)),
    ),
  };
}
