// The launcher's own process. See `launcher.ts` for why there is one.
// It does without execa, which takes longer to load than Node does to start, and every container starts one.
import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, constants, openSync } from 'node:fs';
import { constants as system } from 'node:os';
import { promisify } from 'node:util';
import { type Family, stopFamily } from '../terminate/family.js';
import { removeFolder } from '../terminate/remove.js';
import { listScopeFolders } from './folder.js';
import type { Answer, Launch, Request } from './messages.js';

const [folder = ''] = process.argv.slice(2);
const sessionsByScope = new Map<string, Family['sessions']>();

function answer(message: Answer): void {
  // With a callback, a parent that has just died is no error.
  process.send?.(message, () => {});
}

function adopt(id: number, scope: string): Family['sessions'][number] {
  const session = { id, leaderEnded: false };
  sessionsByScope.set(scope, [...(sessionsByScope.get(scope) ?? []), session]);
  return session;
}

async function start(id: number, { program, args, cwd, env, output, scope }: Launch): Promise<number> {
  // Opening a pipe that has no reader would wait for ever, and the reader may have died with the build.
  const reader = openSync(output, constants.O_RDONLY | constants.O_NONBLOCK | constants.O_NOCTTY);
  const fd = openSync(output, constants.O_WRONLY | constants.O_NOCTTY);
  closeSync(reader);
  let subprocess: ChildProcess;
  try {
    subprocess = spawn(program, args, { cwd, env, stdio: ['ignore', fd, fd], detached: true });
  } finally {
    closeSync(fd);
  }
  if (subprocess.pid === undefined) throw (await once(subprocess, 'error'))[0];
  const session = adopt(subprocess.pid, scope);
  subprocess.once('exit', (code, signal) => {
    session.leaderEnded = true;
    answer({ id, type: 'exited', code: signal ? 128 + system.signals[signal] : (code ?? 0) });
  });
  return subprocess.pid;
}

async function serve(request: Request): Promise<number | undefined> {
  if (request.type === 'launch') return start(request.id, request.launch);
  if (request.type === 'adopt') return adopt(request.group, request.scope).id;
  await promisify(execFile)('mkfifo', request.paths);
  return undefined;
}

async function cleanUp(): Promise<void> {
  const stopScope = (scope: string): Promise<void> =>
    stopFamily({ folder: scope, sessions: sessionsByScope.get(scope) ?? [], older: new Set() });
  await Promise.all(listScopeFolders(folder).map(stopScope));
  await removeFolder(folder);
  process.exit();
}

process.on('message', (request: Request) => {
  serve(request).then(
    (pid) => answer({ id: request.id, type: 'done', pid }),
    (error: Error) => answer({ id: request.id, type: 'failed', message: error.message }),
  );
});
// A supervisor may signal every process of the build. This one has to outlast the rest.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => {});
if (process.connected) process.once('disconnect', cleanUp);
else await cleanUp();
