import { setMaxListeners } from 'node:events';
import { constants } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
// One Ctrl-C can come twice: from the terminal, and from the npm that passes it on.
const SAME_KEY_PRESS_MS = 1000;
const DYING_MS = 100;
const { exit } = process;

let controller = createController();
let first: { signal: NodeJS.Signals; at: number } | undefined;
/** The host stops its work and ends the process by itself. */
let isHostInCharge = false;
/** The runs under way that have a teardown. */
let pending = 0;
/** After a signal: settles if the process is still there once that has been sent again. */
let ending: { promise: Promise<void>; resolve(): void } | undefined;

/** For a host that ends the process itself. The reason of the signal that this gives is the exit code to end with. */
export function abortOnSignal(): AbortSignal {
  if (!isHostInCharge && pending === 0) listen();
  isHostInCharge = true;
  return controller.signal;
}

/** The same as `signal`, but an interrupt aborts it too. */
export function orInterrupt(signal: AbortSignal | undefined): AbortSignal {
  return signal ? AbortSignal.any([signal, controller.signal]) : controller.signal;
}

/**
 * No hook of a host fires on Ctrl-C. So while a run has a teardown to come, we hold the signal back, cancel every run,
 * and send it again when the last teardown is over. A second Ctrl-C ends the process at once, and the launcher cleans up.
 */
export async function outlastInterrupt<Result>(
  hasTeardown: boolean,
  run: () => Promise<Result>,
): Promise<Result> {
  if (hasTeardown && pending++ === 0 && !isHostInCharge) listen();
  try {
    return await run();
  } finally {
    if (hasTeardown && --pending === 0 && !isHostInCharge) await release();
    // The host would take a cancelled run for a failure.
    await ending?.promise;
  }
}

function createController(): AbortController {
  const created = new AbortController();
  setMaxListeners(0, created.signal);
  return created;
}

function listen(): void {
  for (const signal of SIGNALS) process.prependListener(signal, onSignal);
}

function onSignal(signal: NodeJS.Signals): void {
  const exitCode = 128 + constants.signals[signal];
  if (first) {
    // A terminal that closes is nobody's wish to skip the teardown.
    if (signal !== 'SIGHUP' && performance.now() - first.at > SAME_KEY_PRESS_MS) exit(exitCode);
    return;
  }
  first = { signal, at: performance.now() };
  controller.abort(exitCode);
  if (pending === 0) return;
  // The terminal may be gone.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
  process.stderr.write('\nastro-bash-exec: Running `teardown`. Press Ctrl-C again to skip it.\n');
  if (isHostInCharge) return;
  let resolve = (): void => {};
  const promise = new Promise<void>((settle) => {
    resolve = settle;
  });
  ending = { promise, resolve };
  // The host's own listener may want to exit now, or the host may fail because the signal has killed its compiler.
  process.exit = ((code) => void promise.then(() => exit(code))) as typeof exit;
}

async function release(): Promise<void> {
  for (const signal of SIGNALS) process.off(signal, onSignal);
  if (!first) return;
  const { signal } = first;
  first = undefined;
  process.exit = exit;
  process.kill(process.pid, signal);
  await sleep(DYING_MS);
  controller = createController();
  ending?.resolve();
  ending = undefined;
}
