// Runs in the container. It does for the `run` package what `core` does for it outside.
import type { BlockRun, Listener } from '#page';
import { PageRun } from '#run';
import { findLacking } from '#run/lookup';
import { Inbox } from '../inbox.js';
import { decode, type Setting, type Task } from '../protocol.js';
import type { Reply } from '../running/replies.js';
import { canOpenTerminal, setUp } from './set-up.js';
import { writeEntries } from './write-entries.js';

const controller = new AbortController();
const reported: BlockRun[] = [];
let wantsOutput = false;

function reply(message: Reply): void {
  process.stdout.write(`${JSON.stringify(message)}\n`);
}

/** As early as we can, so that a page which ends the container is blamed for it at the right block. */
function reportRuns(): void {
  for (const [index, result] of run.runs.entries()) {
    if (reported[index] === result) continue;
    reported[index] = result;
    reply({ type: 'run', index, run: result, duration: run.durations[index] ?? 0 });
  }
}

const listener: Listener = (event) => {
  if (event.type === 'start' || event.type === 'image') return;
  if (event.type === 'block' || event.type === 'teardown') reportRuns();
  if (wantsOutput || event.type === 'slow' || event.type === 'warning') reply({ type: 'event', event });
};
// Only then does it hear of each block.
listener.wantsOutput = true;

async function perform(task: Task): Promise<void> {
  if (task.type === 'find-lacking') return reply({ type: 'lacking', names: findLacking(task.plan, project) });
  wantsOutput = task.wantsOutput;
  if (task.type === 'advance') await run.advance(task.plan, task.until, controller.signal);
  else await run.finish(task.plan, controller.signal);
  reportRuns();
  reply({ type: 'done', count: run.runs.length, isIdle: task.type === 'advance' && run.isIdle() });
}

function crash(error: Error): void {
  process.stderr.write(`${error.message}\n`, () => process.exit(1));
}

process.on('uncaughtException', crash);
const inbox = new Inbox(process.stdin);
reply({ type: 'loaded' });
const setting = decode((await inbox.line()) ?? process.exit()) as Setting;
const project = setUp(setting);
const run = new PageRun(project, listener);
reply({ type: setting.needsTerminal && !canOpenTerminal() ? 'unfit' : 'ready' });
// Input ends when the build does, however it does. The container ends with this process.
for (let line = await inbox.line(); line !== undefined; line = await inbox.line()) {
  const request = decode(line);
  if (request.type === 'abort') controller.abort();
  else if (request.type === 'close') void run.close().finally(() => process.exit());
  else if ('plan' in request) perform(request).catch(crash);
  else if (request.type === 'entries')
    writeEntries(request.entries, (await inbox.bytes(request.size)) ?? process.exit());
}
process.exit();
