import { printAbout } from './about.js';

/** Run the command line, and end the process. */
export async function run(): Promise<never> {
  const argv = process.argv.slice(2);
  // Alone, these two are answered before the rest is loaded.
  const topic = (['help', 'version'] as const).find((name) =>
    [`--${name}`, `-${name[0]}`].includes(argv.join(' ')),
  );
  if (topic) process.exit(printAbout(topic));

  // A reader that stops early, as `head` does, is no reason to leave pages half run.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
  const exitCode = await (await import('./commands.js')).runCommand(argv);
  // A site's config may have left a timer or a socket open, so we cannot wait for Node to end by itself.
  await Promise.all(
    [process.stdout, process.stderr].map((stream) => new Promise((done) => stream.write('', done))),
  );
  process.exit(exitCode);
}
