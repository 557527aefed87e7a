import { dirname, join, resolve } from 'node:path';
import { digest, type Project, readJson, readText, statOf, writeNote } from '#page';
import type { Engine, Image, Progress } from '../engine/engine.js';
import { walkProject } from '../sending/walk.js';

const BASE_IMAGE = /^[ \t]*FROM[ \t]+(?:--\S+[ \t]+)*([a-z\d][\w.:/@-]*)(?!\S)/gim;
const READS_CONTEXT = /\b(?:COPY|ADD)\b|--mount\b/i;

/**
 * A Dockerfile as it is now. The engine's own cache is not enough to tell whether it has been built: asking it takes
 * seconds, may need the network, and can give the same image a new id.
 */
export class Build {
  /** The built image and those that it starts from. The last build holds only while none of them changes. */
  readonly names: [tag: string, ...bases: string[]];
  /** Changes with anything that the build can read. */
  readonly stamp: string;
  readonly #shown: string;
  readonly #file: string;
  readonly #note: string;

  constructor(path: string, project: Project) {
    const file = resolve(project.root, path);
    const text = statOf(file)?.isFile() ? readText(file) : undefined;
    if (text === undefined)
      throw new Error(
        `\`build\` names "${path}", which is not a file. Give a Dockerfile's path from the project root.`,
      );
    this.#shown = path;
    this.#file = file;
    this.#note = join(project.stateFolder, 'builds', `${digest(file)}.json`);
    const bases = [...text.matchAll(BASE_IMAGE)].map(([, name = '']) => name);
    this.names = [`localhost/astro-bash-exec-build:${digest(file)}`, ...bases];
    const context = READS_CONTEXT.test(text) ? [...walkProject(dirname(file), project)] : [];
    const stamps = context.map(({ source, kind }) => {
      const stats = kind === 'folder' ? undefined : statOf(source);
      return [source, stats?.size, stats?.mtimeMs, stats?.ctimeMs];
    });
    this.stamp = digest([text, stamps]);
  }

  /** @param images Those of `names` that the engine has. */
  findBuilt(images: Image[]): Image | undefined {
    return readJson(this.#note) === this.#describe(images) ? images[0] : undefined;
  }

  async run(engine: Engine, progress: Progress): Promise<Image> {
    progress.say(`Building ${this.#shown}`);
    const args = ['build', '--force-rm', '--tag', this.names[0], '--file', this.#file, dirname(this.#file)];
    const trouble = await engine.follow(args, progress);
    if (trouble !== undefined)
      throw new Error(`\`${engine.name}\` could not build ${this.#shown}.${trouble} Fix that file.`);
    const [[image], images] = await Promise.all([
      engine.inspect(this.names[0]),
      engine.inspect(...this.names),
    ]);
    if (!image)
      throw new Error(
        `\`${engine.name}\` built ${this.#shown}, but did not keep the image. Set BUILDX_BUILDER=default, or build it yourself and name it in \`image\`.`,
      );
    writeNote(this.#note, this.#describe(images));
    return image;
  }

  #describe(images: Image[]): string {
    return digest([this.stamp, images.map(({ id }) => id)]);
  }
}
