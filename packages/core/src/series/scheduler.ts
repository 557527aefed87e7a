import type { Cache, HitOrMiss } from '#cache';
import { cacheKey } from '#cache';
import type { Execution, Plan, Project } from '#page';
import type { Places } from '../places.js';
import type { Results } from '../thread/messages.js';
import type { SeriesLinker } from './linker.js';
import { shareOf } from './share.js';

/** A page that has no results yet. */
export interface Miss {
  plan: Plan;
  lookup: Extract<HitOrMiss, { reason: string }>;
}

type Run = (last: Plan, covered: Miss[], signal: AbortSignal | undefined) => Promise<Results>;

/** Runs a series once for all its pages: the first to ask starts the run, and the others get their share of it. */
export class SeriesScheduler {
  readonly #project: Project;
  readonly #linker: SeriesLinker;
  readonly #cache: Cache;
  readonly #places: Places;
  readonly #run: Run;
  readonly #isBatch: boolean;
  readonly #runs = new Map<string, Promise<Results>>();

  constructor(
    project: Project,
    linker: SeriesLinker,
    cache: Cache,
    places: Places,
    run: Run,
    isBatch: boolean,
  ) {
    this.#project = project;
    this.#linker = linker;
    this.#cache = cache;
    this.#places = places;
    this.#run = run;
    this.#isBatch = isBatch;
  }

  /** @param goesOn Run the later pages too. */
  async execute(own: Miss, goesOn: boolean, signal: AbortSignal | undefined): Promise<Execution> {
    const id = this.#identify(own);
    for (;;) {
      // Looking takes time, in which another page may start the run, so nothing is awaited between this and starting it.
      const others = this.#runs.has(id) ? [] : await this.#findOthers(own.plan, goesOn);
      const joined = this.#runs.get(id);
      const running = joined ?? this.#start(own, others, signal);
      const { runs, durations } = await running;
      const wasCancelled = runs.some(({ stop }) => stop?.rule === 'cancelled');
      if (!joined || !wasCancelled || signal?.aborted) return shareOf(own.plan, runs, durations);
    }
  }

  #start(own: Miss, others: Miss[], signal: AbortSignal | undefined): Promise<Results> {
    const covered = [own, ...others.filter((miss) => !this.#runs.has(this.#identify(miss)))].sort(
      (a, b) => (a.plan.earlier?.length ?? 0) - (b.plan.earlier?.length ?? 0),
    );
    const ids = covered.length > 1 || own.plan.earlier ? covered.map((miss) => this.#identify(miss)) : [];
    const running = this.#run((covered.at(-1) ?? own).plan, covered, signal).finally(() => {
      // Later, only the cache can tell whether they still hold.
      if (!this.#isBatch || signal?.aborted) for (const id of ids) this.#runs.delete(id);
    });
    for (const id of ids) this.#runs.set(id, running);
    return running;
  }

  /** The pages without results that a run through `plan` can serve: the earlier ones, and one line of later ones. */
  async #findOthers(plan: Plan, goesOn: boolean): Promise<Miss[]> {
    const earlier = await Promise.all((plan.earlier ?? []).map((page) => this.#toMiss(page)));
    return [...earlier.flat(), ...(goesOn ? await this.#findLater(plan, new Set([plan.name])) : [])];
  }

  async #findLater(plan: Plan, seen: Set<string>): Promise<Miss[]> {
    for (const follower of await this.#linker.followersOf(plan)) {
      if (seen.has(follower.name) || follower.errors.length > 0) continue;
      const misses = await this.#toMiss(follower);
      // The host's version of the page may be newer than the file, or other than it.
      const isTrue = misses.every(({ plan: next }) => this.#goesOnFrom(next, plan));
      const line = isTrue ? [...misses, ...(await this.#findLater(follower, seen.add(follower.name)))] : [];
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
    const link = await this.#linker.link(page);
    if (link.type === 'broken') return [];
    const { plan } = link;
    if (
      plan.earlier?.some(({ errors }) => errors.length > 0) ||
      plan.blocks.length === 0 ||
      this.#places.findLackingHere(plan).length > 0 ||
      (await this.#places.findEscape(plan))
    )
      return [];
    const lookup = await this.#cache.lookUp(plan);
    if (lookup.reason === undefined) return [];
    const lacking = await this.#places.findLackingInside(plan, lookup.before);
    const miss = { plan, lookup };
    return lacking.length > 0 || this.#runs.has(this.#identify(miss)) ? [] : [miss];
  }

  #identify({ plan, lookup }: Miss): string {
    return `${plan.name}:${cacheKey(plan, this.#project)}:${lookup.before.content}`;
  }
}
