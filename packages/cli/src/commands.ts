import { forLog, OptionsError } from '#core';
import { printAbout } from './about.js';
import { readArguments } from './arguments.js';
import { cleanCache } from './cache.js';
import { check } from './check.js';
import { loadConfig } from './config.js';

const WRONG_USE = 2;

/** Returns the exit code. */
export function runCommand(argv: string[]): Promise<number> {
  return dispatch(argv).catch((error: Error) => {
    const isExplained = error instanceof OptionsError || 'syscall' in error;
    const text = isExplained ? error.message : (error.stack ?? error.message);
    process.stderr.write(`${text.split('\n').map(forLog).join('\n')}\n`);
    return error instanceof OptionsError ? WRONG_USE : 1;
  });
}

async function dispatch(argv: string[]): Promise<number> {
  const args = readArguments(argv);
  if (args.command === 'help' || args.command === 'version') return printAbout(args.command);
  const config = await loadConfig(args.config);
  if (args.command === 'adopt') return (await import('./adopt/adopt.js')).adopt(args, config);
  if (args.watch) return (await import('./watch.js')).watch(args, config);
  if (args.command === 'update') return (await import('./update/update.js')).update(args, config);
  return args.command === 'check' ? check(args, config) : cleanCache(args.command, config);
}
