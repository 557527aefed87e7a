import type { Fingerprint } from '#cache';
import type { Containers } from '#container';
import type { Listener, Plan, Project, Stop } from '#page';
import type { PageRun } from '#run';
import { findLacking } from '#run/lookup';

/** A page being run, on this machine or in a container. */
export type Run = Pick<PageRun, 'runs' | 'durations' | 'advance' | 'finish' | 'isIdle' | 'close'>;

/** All that depends on where a page runs. It loads the code for each place when a page first needs it. */
export class Places {
  readonly #project: Project;
  readonly #listener: Listener;
  readonly #isBatch: boolean;
  #containers: Promise<Containers> | undefined;

  constructor(project: Project, listener: Listener, isBatch: boolean) {
    this.#project = project;
    this.#listener = listener;
    this.#isBatch = isBatch;
  }

  /** Under a site's `container`: a path of the page's that leads outside the project. */
  async findEscape(plan: Plan): Promise<Stop | undefined> {
    if (!this.#project.options.container) return undefined;
    return (await import('#container')).findEscape(plan, this.#project);
  }

  /** See that the page's image is there, if it has one. Returns why not, if another machine might have it. */
  async obtainImage(plan: Plan, signal: AbortSignal | undefined): Promise<string | undefined> {
    try {
      await (await this.#containersFor(plan))?.obtainImage(plan, signal);
      return undefined;
    } catch (error) {
      if (error instanceof (await import('#container')).Unavailable) return error.message;
      throw error;
    }
  }

  async describeImage(plan: Plan): Promise<string | undefined> {
    return (await this.#containersFor(plan))?.describeImage(plan);
  }

  /** What a page that runs on this machine requires, and would not find. */
  findLackingHere(plan: Plan): string[] {
    return plan.settings.container ? [] : findLacking(plan, this.#project);
  }

  /** The same for a page in a container. This starts one, so ask only about a page that has to run. */
  async findLackingInside(plan: Plan, before: Fingerprint, signal?: AbortSignal): Promise<string[]> {
    return (await this.#containersFor(plan))?.findLacking(plan, before, signal) ?? [];
  }

  async loadRun(plan: Plan, before: Fingerprint): Promise<(listener: Listener) => Run> {
    const containers = await this.#containersFor(plan);
    if (containers) return (listener) => containers.createRun(before, listener);
    const { PageRun } = await import('#run');
    return (listener) => new PageRun(this.#project, listener);
  }

  async close(): Promise<void> {
    const containers = this.#containers;
    this.#containers = undefined;
    await (await containers)?.close();
  }

  #containersFor({ settings }: Plan): Promise<Containers> | undefined {
    if (!settings.container) return undefined;
    this.#containers ??= import('#container').then(
      ({ Containers }) => new Containers(this.#project, this.#listener, this.#isBatch),
    );
    return this.#containers;
  }
}
