import { type ContainerSettings, digest, type Listener, type Project } from '#page';
import { Engine, type Image, type Progress } from '../engine/engine.js';
import { Build } from './build.js';
import { pull } from './pull.js';
import { addTools, nameWithTools } from './tools.js';

// How old an answer may be for a host that only polls.
const POLL_MS = 3000;

export interface Found {
  engine: Engine;
  image: Image;
}

type Look = { engine: Engine; image: Image | undefined; build: Build | undefined };

/** Finds, pulls and builds images, each once however many pages ask. */
export class Images {
  readonly #project: Project;
  readonly #listener: Listener;
  readonly #isBatch: boolean;
  readonly #closing = new AbortController();
  readonly #shared = new Map<string, Promise<unknown>>();
  readonly #states = new Map<string, { state: string; at: number }>();
  readonly #byId = new Map<string, Found>();

  /** @param isBatch An answer holds to the end. */
  constructor(project: Project, listener: Listener, isBatch: boolean) {
    this.#project = project;
    this.#listener = listener;
    this.#isBatch = isBatch;
  }

  /** See that the engine has the image. @param page Is named in the progress. */
  obtain(container: ContainerSettings, page: string): Promise<void> {
    const name = nameOf(container);
    return this.#share(`obtain ${name}`, async () => {
      const { engine, image, build } = await this.#look(container);
      if (image) return;
      const made = await this.#showing(page, name, (progress) =>
        build ? build.run(engine, progress) : pull(engine, name, progress),
      );
      this.#byId.set(made.id, { engine, image: made });
      this.#states.set(name, { state: made.id, at: performance.now() });
    });
  }

  /** The image's id or, while there is none, something that changes with the reason. Never pulls or builds. */
  async describe(container: ContainerSettings): Promise<string> {
    const name = nameOf(container);
    const known = this.#states.get(name);
    if (!known || (!this.#isBatch && performance.now() - known.at > POLL_MS))
      await this.#share(`look ${name}`, () => this.#look(container)).catch(() => {});
    return this.#states.get(name)?.state ?? '';
  }

  /** @param id As `describe` gave it. */
  get(id: string | undefined): Found {
    const found = this.#byId.get(id ?? '');
    if (found) return found;
    throw new Error('The image went away before the page could run. Run it again.');
  }

  /** The same image with our tools in it, if that has been made. */
  async findWithTools({ engine, image }: Found): Promise<Image | undefined> {
    return (await this.#share(`tools ${image.id}`, () => engine.inspect(nameWithTools(image))))[0];
  }

  async obtainWithTools(found: Found, page: string): Promise<Image> {
    return this.#share(
      `add tools ${found.image.id}`,
      async () =>
        (await this.findWithTools(found)) ??
        this.#showing(page, 'Node', (progress) => addTools(found.engine, found.image, progress)),
    );
  }

  async close(): Promise<void> {
    this.#closing.abort();
    await Promise.allSettled(this.#shared.values());
  }

  async #look(container: ContainerSettings): Promise<Look> {
    const name = nameOf(container);
    const note = (state: string): unknown => this.#states.set(name, { state, at: performance.now() });
    try {
      const build = container.build === undefined ? undefined : new Build(container.build, this.#project);
      const { engine, images } = await Engine.find(build?.names ?? [name]);
      const image = build ? build.findBuilt(images) : images[0];
      if (image) this.#byId.set(image.id, { engine, image });
      note(image?.id ?? digest([engine.name, build?.stamp]));
      return { engine, image, build };
    } catch (error) {
      note('unavailable');
      throw error;
    }
  }

  async #showing(
    name: string,
    subject: string,
    work: (progress: Progress) => Promise<Image>,
  ): Promise<Image> {
    const say = (text: string): void => this.#listener({ type: 'image', name, text });
    let ending = `Could not get ${subject}`;
    try {
      const image = await work({ say, signal: this.#closing.signal });
      ending = `${subject} is ready`;
      return image;
    } finally {
      this.#listener({ type: 'image', name, text: ending, done: true });
    }
  }

  #share<Result>(key: string, work: () => Promise<Result>): Promise<Result> {
    if (!this.#shared.has(key))
      this.#shared.set(
        key,
        work().finally(() => this.#isBatch || this.#shared.delete(key)),
      );
    return this.#shared.get(key) as Promise<Result>;
  }
}

export function nameOf({ image, build }: ContainerSettings): string {
  return image ?? `the image of ${build}`;
}
