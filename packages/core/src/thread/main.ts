// The thread that `RunThread` starts.
import { parentPort } from 'node:worker_threads';
import type { RunEvent } from '#page';
import { PageRun } from '#run';
import { Scope } from '#shell';
import type { Reply, Request } from './messages.js';

const controllers = new Map<number, AbortController>();

function reply(message: Reply): void {
  parentPort?.postMessage(message);
}

async function runPage({
  id,
  project,
  plan,
  wantsOutput,
  isAborted,
}: Request & { type: 'run' }): Promise<void> {
  const controller = new AbortController();
  controllers.set(id, controller);
  if (isAborted) controller.abort();
  const listener = (event: RunEvent): void => reply({ type: 'event', event });
  const run = new PageRun(project, Object.assign(listener, { wantsOutput }));
  try {
    await run.finish(plan, controller.signal).finally(() => run.close());
    reply({ type: 'done', id, results: { runs: run.runs, durations: run.durations } });
  } catch (error) {
    reply({ type: 'failed', id, message: (error as Error).message });
  } finally {
    controllers.delete(id);
  }
}

Scope.expect();
parentPort?.on('message', (request: Request) => {
  if (request.type === 'run') void runPage(request);
  else if (request.type === 'abort') controllers.get(request.id)?.abort();
  // This ends only the thread.
  else process.exit();
});
