import { constants } from 'node:os';
import { JOB_FD } from '../protocol/protocol.js';
import { onOneLine, quote } from '../syntax/quote.js';

const STOPPING = ['TERM', 'INT'];
// A server may take one of these for an order to reload, and go on.
const OTHERS = ['HUP', 'QUIT', 'USR1', 'USR2'];

export function isStopping(signal: string): boolean {
  return STOPPING.includes(signal);
}

/** The exit code of a process that this signal has ended. */
export function codeOf(signal: string): number {
  return 128 + constants.signals[`SIG${signal}` as NodeJS.Signals];
}

/**
 * Code that starts two processes. The leader passes on each signal that it gets, and the waiter runs the source.
 * Both add to the status file: a line for each signal, and one with the exit code.
 *
 * The double fork keeps them out of `jobs`, `wait` and `$!`, and `set -m` gives them a process group. They are
 * a pipeline because what the leader started with `&` would be deaf to INT.
 */
export function startJob(
  source: string,
  paths: Record<'input' | 'output' | 'status' | 'pid', string>,
): string {
  const status = quote(paths.status);
  const trapEach = (signals: string[], action: (signal: string) => string): string =>
    signals.map((signal) => `\\builtin trap ${quote(action(signal))} ${signal}`).join('; ');
  const signals = [...STOPPING, ...OTHERS];

  const leader = [
    `\\exec ${JOB_FD}>&-`,
    '\\builtin set +em',
    '\\builtin trap - ERR',
    '__pause=3600',
    // From here on, `$!` is no longer a job of the page.
    '{ \\builtin : & }',
    `__pass() { \\builtin echo $1 >>${status}; __pause=0.02; \\builtin trap '' $1; \\builtin kill -$1 0; \\builtin trap "__pass $1" $1; \\builtin kill $!; }`,
    trapEach(signals, (signal) => `__pass ${signal}`),
    // Until a signal has come, it outlives the source, so that what that left running can be stopped.
    // In bash 4, no signal interrupts `builtin wait`.
    `until [[ $__pause != 3600 && -e ${quote(`${paths.status}.end`)} ]]; do \\command -p sleep $__pause & \\command wait $!; (($? != 127)) || \\builtin break; done`,
  ];

  // The source takes the output only once `eval` has started, so that `set -x` does not show that.
  const run = `\\builtin eval ${onOneLine(quote(`\\exec >&${JOB_FD} 2>&1 ${JOB_FD}>&-\n${source}`))}`;
  const endsWithCommand = (signal: string): string =>
    `(($? != ${codeOf(signal)})) || \\builtin exit ${codeOf(signal)}`;
  const waiter = [
    '\\builtin set +m',
    '\\builtin trap - ERR',
    trapEach(signals, (signal) => `\\builtin echo ${signal} >>${status}`),
    // A trap, because to test the status would turn off the page's `set -e` for the source.
    `\\builtin trap ${quote(`\\builtin echo $? >>${status}; \\builtin : >${quote(`${paths.status}.end`)}`)} EXIT`,
    `(${trapEach(OTHERS, endsWithCommand)}; ${run}) <${quote(paths.input)}`,
    '\\builtin exit',
  ];
  return `(\\builtin set -m; { ${leader.join('; ')}; } | (${waiter.join('; ')}) & \\builtin jobs -p %% >|${quote(paths.pid)}) ${JOB_FD}>>${quote(paths.output)}`;
}
