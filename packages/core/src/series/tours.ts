import type { Cache, Lookup } from '#cache';
import { cacheKey } from '#cache';
import type { BlockRun, Execution, Plan, Project } from '#page';
import { findLacking } from '../requires/requires.js';
import type { Library } from './library.js';
import { shareOf } from './share.js';

/** A page that has no results yet. */
export interface Miss {
  plan: Plan;
  lookup: Extract<Lookup, { reason: string }>;
}

type Ran = { runs: BlockRun[]; durations: number[] };
type Run = (last: Plan, covered: Miss[], signal: AbortSignal | undefined) => Promise<Ran>;

/** Runs a series once for all its pages: the first to ask takes the others along, and they find their results waiting. */
export class Tours {
  readonly #project: Project;
  readonly #library: Library;
  readonly #cache: Cache;
  readonly #run: Run;
  readonly #isBatch: boolean;
  readonly #promised = new Map<string, Promise<Ran>>();

  constructor(project: Project, library: Library, cache: Cache, run: Run, isBatch: boolean) {
    this.#project = project;
    this.#library = library;
    this.#cache = cache;
    this.#run = run;
    this.#isBatch = isBatch;
  }

  /** @param goesOn Take the later pages along too. */
  async execute(own: Miss, goesOn: boolean, signal: AbortSignal | undefined): Promise<Execution> {
    const ticket = this.#ticketOf(own);
    for (;;) {
      // Looking takes time, in which another page may set out, so nothing is awaited between this and setting out.
      const others = this.#promised.has(ticket) ? [] : await this.#findCompany(own.plan, goesOn);
      const joined = this.#promised.get(ticket);
      const tour = joined ?? this.#setOut(own, others, signal);
      const { runs, durations } = await tour;
      const wasCancelled = runs.some(({ stop }) => stop?.rule === 'cancelled');
      if (!joined || !wasCancelled || signal?.aborted) return shareOf(own.plan, runs, durations);
    }
  }

  #setOut(own: Miss, others: Miss[], signal: AbortSignal | undefined): Promise<Ran> {
    const covered = [own, ...others.filter((miss) => !this.#promised.has(this.#ticketOf(miss)))].sort(
      (a, b) => (a.plan.earlier?.length ?? 0) - (b.plan.earlier?.length ?? 0),
    );
    const tickets = covered.length > 1 || own.plan.earlier ? covered.map((miss) => this.#ticketOf(miss)) : [];
    const tour = this.#run((covered.at(-1) ?? own).plan, covered, signal).finally(() => {
      // Later, only the cache can tell whether they still hold.
      if (!this.#isBatch || signal?.aborted) for (const ticket of tickets) this.#promised.delete(ticket);
    });
    for (const ticket of tickets) this.#promised.set(ticket, tour);
    return tour;
  }

  /** The pages without results that a run through `plan` can serve: the earlier ones, and one line of later ones. */
  async #findCompany(plan: Plan, goesOn: boolean): Promise<Miss[]> {
    const earlier = await Promise.all((plan.earlier ?? []).map((page) => this.#toMiss(page)));
    return [...earlier.flat(), ...(goesOn ? await this.#findLine(plan, new Set([plan.name])) : [])];
  }

  async #findLine(plan: Plan, seen: Set<string>): Promise<Miss[]> {
    for (const follower of await this.#library.followersOf(plan)) {
      if (seen.has(follower.name) || follower.errors.length > 0) continue;
      const misses = await this.#toMiss(follower);
      // The host's version of the page may be newer than the file, or other than it.
      const isTrue = misses.every(({ plan: next }) => this.#goesOnFrom(next, plan));
      const line = isTrue ? [...misses, ...(await this.#findLine(follower, seen.add(follower.name)))] : [];
      if (line.length > 0) return line;
    }
    return [];
  }

  #goesOnFrom(next: Plan, plan: Plan): boolean {
    const read = next.earlier?.at(-1);
    const keyOf = (page: Plan): string =>
      cacheKey({ ...page, earlier: undefined, settings: next.settings, alwaysRuns: false }, this.#project);
    return read !== undefined && keyOf(read) === keyOf(plan);
  }

  async #toMiss(page: Plan): Promise<Miss[]> {
    const plan = await this.#library.link(page);
    if (
      'rule' in plan ||
      plan.earlier?.some(({ errors }) => errors.length > 0) ||
      plan.blocks.length === 0 ||
      findLacking(plan, this.#project).length > 0
    )
      return [];
    const lookup = await this.#cache.lookUp(plan);
    const miss = lookup.reason === undefined ? undefined : { plan, lookup };
    return miss && !this.#promised.has(this.#ticketOf(miss)) ? [miss] : [];
  }

  #ticketOf({ plan, lookup }: Miss): string {
    return `${plan.name}:${cacheKey(plan, this.#project)}:${lookup.before.content}`;
  }
}
