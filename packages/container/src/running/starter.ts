import { untilAborted } from '#page';
import type { Image } from '../engine/engine.js';
import type { Found, Images } from '../images/images.js';
import { encode, type Setting, TOOLS } from '../protocol.js';
import { isLinux, readPayload } from '../sending/payload.js';
import { Container, Ended } from './container.js';

const START_MS = 120_000;

/** Where Node comes from, if the image has none that will do. Each is tried when the one before has failed. */
type Source = 'mounted' | 'none' | 'copied';

export interface Wanted {
  found: Found;
  /** As the author wrote it. */
  imageName: string;
  page: string;
  /** For the engine's `run`. */
  flags: string[];
  setting: Setting;
}

/** Starts containers with our code running in them, and remembers what it took for each image. */
export class Starter {
  readonly #images: Images;
  readonly #sources = new Map<string, Source>();

  constructor(images: Images) {
    this.#images = images;
  }

  async start(wanted: Wanted, signal: AbortSignal | undefined): Promise<Container> {
    const { found, imageName, page } = wanted;
    const key = `${found.image.id} ${wanted.setting.needsTerminal}`;
    let source = this.#sources.get(key) ?? (await this.#chooseFirst(found));
    for (;;) {
      const image: Image =
        source === 'copied'
          ? await untilAborted(this.#images.obtainWithTools(found, page), signal)
          : found.image;
      const result = await attempt(wanted, image, source, signal);
      if (result instanceof Container) {
        this.#sources.set(key, source);
        return result;
      }
      if (result?.lacksBash)
        throw new Error(
          `There is no bash on the PATH of ${imageName}. Use an image that has it, or \`build\` one that adds it.`,
        );
      // An engine on another machine cannot mount our Node.
      if (source === 'mounted' && result) source = 'none';
      else if (source !== 'copied' && !result) source = 'copied';
      else
        throw new Error(
          `\`${found.engine.name}\` could not run a page in ${imageName}.${result?.said ?? ''} Check that \`${found.engine.name} run\` can start bash in it, and that its user can write to /var/tmp.`,
        );
    }
  }

  async #chooseFirst(found: Found): Promise<Source> {
    // `--mount` has no way to quote that both engines read.
    if (isLinux() && !process.versions.bun && !/[,"\n]/.test(process.execPath)) return 'mounted';
    return (await this.#images.findWithTools(found)) ? 'copied' : 'none';
  }
}

/** Nothing if the image lacks something that we can bring. */
async function attempt(
  { found, flags, setting }: Wanted,
  image: Image,
  source: Source,
  signal: AbortSignal | undefined,
): Promise<Container | Ended | undefined> {
  signal?.throwIfAborted();
  const container = new Container(found.engine, image.id, [
    ...flags,
    ...(source === 'mounted'
      ? ['--mount', `type=bind,source=${process.execPath},target=${TOOLS}/js,readonly`]
      : []),
  ]);
  container.allow(START_MS);
  const cancel = (): unknown => container.abandon(signal?.reason);
  signal?.addEventListener('abort', cancel);
  try {
    // Read while the container starts.
    const payload = readPayload();
    if ((await container.receive()).type === 'started') {
      await container.send(payload);
      // Whatever came in the same read as the payload would be lost, so `open` waits for our code to be there.
      await container.receive();
      await container.send(encode({ type: 'open', ...setting }));
      if ((await container.receive()).type === 'ready') return container;
    }
    await container.remove();
    return undefined;
  } catch (error) {
    await container.remove();
    if (error instanceof Ended) return error;
    throw error;
  } finally {
    signal?.removeEventListener('abort', cancel);
  }
}
