import { constants } from 'node:os';
import type { BlockSettings } from '../plan/types.js';
import { type BlockRun, outputOf } from './types.js';

const MEANINGS: Record<number, string> = {
  126: 'not executable',
  127: 'command not found',
  // The signals with the same number on Linux and macOS.
  129: 'hung up (SIGHUP)',
  130: 'interrupted (SIGINT)',
  131: 'quit (SIGQUIT)',
  132: 'illegal instruction (SIGILL)',
  133: 'trapped (SIGTRAP)',
  134: 'aborted (SIGABRT)',
  136: 'arithmetic error (SIGFPE)',
  137: 'killed (SIGKILL)',
  139: 'segmentation fault (SIGSEGV)',
  141: 'broken pipe (SIGPIPE)',
  142: 'alarm (SIGALRM)',
  143: 'terminated (SIGTERM)',
  152: 'out of CPU time (SIGXCPU)',
  153: 'file too large (SIGXFSZ)',
};

// Reversed, so that of two names for a signal the first wins.
const SIGNAL_NAMES = new Map(
  Object.entries(constants.signals)
    .map(([name, number]) => [128 + number, name] as const)
    .reverse(),
);

export const NOT_FOUND = 127;
const HUNG_UP = 129;
export const BROKEN_PIPE = 141;

/** What an exit code means by convention, if anything. */
export function nameExitCode(code: number, run?: BlockRun): string | undefined {
  // It is also what git gives for wrong usage. A real one ends the shell, or bash reports it.
  if (code === HUNG_UP && !(run && (run.shellExited || /^Hangup\b/m.test(outputOf(run))))) return undefined;
  return MEANINGS[code] ?? SIGNAL_NAMES.get(code);
}

export function showExitCode(code: number, run?: BlockRun): string {
  const name = nameExitCode(code, run);
  return name ? `${code}, ${name}` : String(code);
}

export function allows(exit: BlockSettings['exit'], code: number): boolean {
  return exit === 'any' || (exit === 'nonzero' ? code !== 0 : exit.includes(code));
}

export function isDefaultExit(exit: BlockSettings['exit']): boolean {
  return exit.length === 1 && exit[0] === 0;
}

export function showExpected(exit: BlockSettings['exit']): string {
  return typeof exit === 'string' ? 'a nonzero exit code' : `exit ${exit.join(' or ')}`;
}
