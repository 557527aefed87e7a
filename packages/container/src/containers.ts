import { setImmediate as nextTurn } from 'node:timers/promises';
import pLimit, { type LimitFunction } from 'p-limit';
import { type ContainerSettings, digest, type Listener, type Plan, type Project, untilAborted } from '#page';
import { MEMORY_MB, NO_NETWORK } from './engine/flags.js';
import { Images, nameOf } from './images/images.js';
import { COPY, encode } from './protocol.js';
import { type Container, GARBLED } from './running/container.js';
import { ContainerRun } from './running/container-run.js';
import { Starter } from './running/starter.js';
import { encodeCopies, measureCopies } from './sending/entries.js';
import { describeSetting, listCopies, translatePlan } from './sending/translate.js';

const STEP_MS = 60_000;
// Making and removing many small files takes several times as long on a container's disk.
const IN_MEMORY = ['--tmpfs', `${COPY}:rw,exec,mode=1777`];

/** What the cache found that a page depends on. Its container gets that and no more. */
export interface Contents {
  /** As `describeImage` gave it. */
  image: string | undefined;
  reachesProject: boolean;
  /** A digest of all that. */
  content: string;
}

/** Runs a project's pages in containers. Every plan given to it has `container`. */
export class Containers {
  readonly #project: Project;
  readonly #images: Images;
  readonly #starter: Starter;
  readonly #limit: LimitFunction;
  readonly #lacking = new Map<string, Promise<string[]>>();

  /** @param listener Hears of pulls and builds. */
  constructor(project: Project, listener: Listener, isBatch: boolean) {
    this.#project = project;
    this.#images = new Images(project, listener, isBatch);
    this.#limit = pLimit(project.concurrency);
    this.#starter = new Starter(this.#images);
  }

  /** Pull or build the page's image, if the engine lacks it. */
  obtainImage(plan: Plan, signal: AbortSignal | undefined): Promise<void> {
    return untilAborted(this.#images.obtain(containerOf(plan), plan.name), signal);
  }

  describeImage(plan: Plan): Promise<string> {
    return this.#images.describe(containerOf(plan));
  }

  createRun(contents: Contents, listener: Listener): ContainerRun {
    return new ContainerRun(
      {
        open: (plan, signal) => this.#open(plan, contents, signal),
        translate: (plan) => this.#translate(plan, contents),
        findHints: async (plan, block, run) =>
          (await import('#run')).findHintsOutside(plan, block, run, this.#project, {
            variables: this.#images.get(contents.image).image.variables,
            seesProject: contents.reachesProject,
          }),
      },
      listener,
    );
  }

  /** The programs in `requires` that the page would not find. It takes a container to know. */
  findLacking(plan: Plan, contents: Contents, signal: AbortSignal | undefined): Promise<string[]> {
    const { requires, path, env } = plan.settings;
    if (requires.length === 0) return Promise.resolve([]);
    const key = digest([
      contents.image,
      requires,
      path,
      env.PATH,
      contents.reachesProject && contents.content,
    ]);
    const asking = this.#lacking.get(key) ?? this.#limit(() => this.#askLacking(plan, contents));
    this.#lacking.set(key, asking);
    asking.catch(() => this.#lacking.delete(key));
    return untilAborted(asking, signal);
  }

  close(): Promise<void> {
    return this.#images.close();
  }

  async #askLacking(page: Plan, contents: Contents): Promise<string[]> {
    const plan = { ...page, settings: { ...page.settings, files: [] } };
    const request = encode({
      type: 'find-lacking',
      plan: this.#translate(plan, contents),
      wantsOutput: false,
    });
    const container = await this.#open(plan, contents, undefined);
    try {
      await container.send(request);
      const reply = await container.receive();
      if (reply.type !== 'lacking') throw new Error(GARBLED);
      return plan.settings.requires.filter((name) => reply.names.includes(name));
    } finally {
      await container.remove();
    }
  }

  #translate(plan: Plan, { image }: Contents): Plan {
    return translatePlan(plan, this.#project, this.#images.get(image).image);
  }

  async #open(plan: Plan, contents: Contents, signal: AbortSignal | undefined): Promise<Container> {
    const found = this.#images.get(contents.image);
    const copies = listCopies(plan, this.#project, contents.reachesProject);
    const fitsMemory = measureCopies(copies, this.#project) < (MEMORY_MB * 2 ** 20) / 4;
    const container = await this.#starter.start(
      {
        found,
        imageName: nameOf(containerOf(plan)),
        page: plan.name,
        flags: [
          ...(containerOf(plan).network ? [] : NO_NETWORK),
          ...(fitsMemory && contents.reachesProject ? IN_MEMORY : []),
        ],
        setting: describeSetting(plan, this.#project, found.image),
      },
      signal,
    );
    try {
      for (const batch of encodeCopies(copies, this.#project)) {
        container.allow(STEP_MS);
        await container.send(batch);
        // A write that the pipe takes at once gives no turn to timers and signals.
        await nextTurn();
        signal?.throwIfAborted();
        if (container.hasEnded) break;
      }
      return container;
    } catch (error) {
      await container.remove();
      throw error;
    }
  }
}

function containerOf({ settings }: Plan): ContainerSettings {
  return settings.container as ContainerSettings;
}
