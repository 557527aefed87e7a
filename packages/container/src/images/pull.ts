import type { Engine, Image, Progress } from '../engine/engine.js';
import { Unavailable } from '../engine/errors.js';

export async function pull(
  engine: Engine,
  name: string,
  progress: Progress,
  flags: string[] = [],
): Promise<Image> {
  progress.say(`Pulling ${name}`);
  const trouble = await engine.follow(['pull', ...flags, name], progress);
  const [image] = trouble === undefined ? await engine.inspect(name) : [];
  if (image) return image;
  throw new Unavailable(
    `\`${engine.name}\` does not have the image ${name}, and could not pull it.${trouble ?? ''} Check the name, the network, and that you are logged in to its registry.`,
  );
}
