import { readFileSync } from 'node:fs';
import { forLog, OptionsError } from '#core';
import { HELP, readArguments } from './arguments.js';
import { cleanCache } from './cache.js';
import { check } from './check.js';
import { loadConfig } from './config.js';

const WRONG_USE = 2;

/** Run the command line, and end the process. */
export async function run(): Promise<never> {
  // A reader that stops early, as `head` does, is no reason to leave pages half run.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
  const exitCode = await dispatch(process.argv.slice(2)).catch((error: Error) => {
    const isExplained = error instanceof OptionsError || 'syscall' in error;
    const text = isExplained ? error.message : (error.stack ?? error.message);
    process.stderr.write(`${text.split('\n').map(forLog).join('\n')}\n`);
    return error instanceof OptionsError ? WRONG_USE : 1;
  });
  // A site's config may have left a timer or a socket open, so we cannot wait for Node to end by itself.
  await Promise.all(
    [process.stdout, process.stderr].map((stream) => new Promise((done) => stream.write('', done))),
  );
  process.exit(exitCode);
}

async function dispatch(argv: string[]): Promise<number> {
  const args = readArguments(argv);
  if (args.command === 'help' || args.command === 'version') {
    const { version } = JSON.parse(readFileSync(new URL('../../../package.json', import.meta.url), 'utf8'));
    process.stdout.write(args.command === 'help' ? HELP : `${version}\n`);
    return 0;
  }
  const config = await loadConfig(args.config);
  if (args.command === 'adopt') return (await import('./adopt/adopt.js')).adopt(args, config);
  if (args.watch) return (await import('./watch.js')).watch(args, config);
  if (args.command === 'update') return (await import('./update/update.js')).update(args, config);
  return args.command === 'check' ? check(args, config) : cleanCache(args.command, config);
}
