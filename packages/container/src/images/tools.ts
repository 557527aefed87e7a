import { once } from 'node:events';
import { digest } from '#page';
import { readAsset } from '../assets.js';
import type { Engine, Image, Progress } from '../engine/engine.js';
import { lastWords } from '../engine/errors.js';
import { NO_NETWORK, runBash } from '../engine/flags.js';
import { pull } from './pull.js';

const NODE_IMAGE = 'docker.io/library/node:22-bookworm-slim';
const COPY_MS = 10 * 60_000;

/** The name of the image that is `image` with our tools in it. */
export function nameWithTools(image: Image): string {
  return `localhost/astro-bash-exec-tools:${digest([image.id, NODE_IMAGE, readAsset('collect-tools.bash')])}`;
}

/**
 * Make that image from the official Node image. It is a commit and not a build, because a builder may not see the
 * engine's images, and would run the image's ONBUILD steps.
 */
export async function addTools(engine: Engine, image: Image, progress: Progress): Promise<Image> {
  const [present] = await engine.inspect(NODE_IMAGE);
  const node =
    present?.platform === image.platform
      ? present
      : await pull(engine, NODE_IMAGE, progress, ['--platform', image.platform]).catch((error: Error) => {
          error.message = `The image lacks something that we need to run a page, most likely Node 20.19 or later, so we take that from another. ${error.message}`;
          throw error;
        });
  progress.say(`Copying Node from ${NODE_IMAGE}`);
  const limits = { timeout: COPY_MS, cancelSignal: progress.signal };
  const check = ({ failed, stderr }: { failed: boolean; stderr: unknown }): void => {
    if (failed)
      throw new Error(
        `\`${engine.name}\` could not copy Node from ${NODE_IMAGE}.${lastWords(String(stderr))} Check that it has disk space, or install Node 20.19 or later in the image.`,
      );
  };
  const run = (args: string[]) =>
    engine.start(args, { ...limits, stdin: 'ignore', buffer: { stdout: false } } as const);
  const pipe = async (from: string[], to: string[]): Promise<void> => {
    const source = run(from);
    const results = await Promise.all([engine.start(to, { ...limits, input: source.stdout }), source]);
    for (const result of results) check(result);
  };
  const name = nameWithTools(image);
  const target = runBash(image.id, NO_NETWORK, ['-c', 'echo; read']);
  const waiting = engine.start(target.args, limits);
  try {
    await Promise.race([once(waiting.stdout, 'data'), waiting.then(check)]);
    const source = runBash(node.id, NO_NETWORK, ['-c', readAsset('collect-tools.bash')]);
    await pipe(source.args, ['cp', '-', `${target.name}:/`]);
    // Podman 4's service refuses the commit of a recent Docker client. A whole copy takes more room, but works.
    if ((await run(['commit', target.name, name])).failed) {
      const kept = [`USER ${image.user || 0}`, `ENV PATH=${image.variables.PATH}`];
      await pipe(
        ['export', target.name],
        ['import', ...kept.flatMap((line) => ['--change', line]), '-', name],
      );
    }
  } finally {
    waiting.stdin.end();
    await waiting;
  }
  const [made] = await engine.inspect(name);
  check({ failed: !made, stderr: '' });
  return made as Image;
}
