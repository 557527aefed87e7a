import {
  chmodSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { execaSync } from 'execa';
import { expect, onTestFinished } from 'vitest';
import { listProcesses } from '../../packages/shell/dist/terminate/processes.js';

/** The options with which TEST_CONTAINER puts every page in a container of that image. */
export const CONTAINED = process.env.TEST_CONTAINER ? { container: process.env.TEST_CONTAINER } : {};

export function temporaryFolder(cleanUp = onTestFinished) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'abx-test-')));
  cleanUp(() => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  return folder;
}

/** A project in a temporary folder. A file that starts with `#!` is made executable. */
export function createProject(files = {}, { name = 'project', cleanUp } = {}) {
  const outside = temporaryFolder(cleanUp);
  const root = join(outside, name);
  const runLog = join(outside, 'runs.log');
  const project = {
    root,
    outside,
    path: (file) => join(root, file),
    read: (file) => readFileSync(join(root, file), 'utf8'),
    has: (file) => existsSync(join(root, file)),
    write(more) {
      for (const [file, content] of Object.entries(more)) {
        mkdirSync(dirname(join(root, file)), { recursive: true });
        writeFileSync(join(root, file), content);
        if (String(content).startsWith('#!')) chmodSync(join(root, file), 0o755);
      }
      return project;
    },
    git: (...args) =>
      execaSync('git', ['-c', 'user.name=Test', '-c', 'user.email=test@example.com', ...args], { cwd: root }),
    /** A command that records that it ran, outside the project. */
    tally: (label = 'ran') => `echo ${label} >> ${runLog}`,
    runs: () => (existsSync(runLog) ? readFileSync(runLog, 'utf8').trimEnd().split('\n') : []),
  };
  mkdirSync(root, { recursive: true });
  return project.write(files);
}

export function fence(source, meta = '', lang = 'bash') {
  return `\`\`\`\`${lang} exec ${meta}\n${source}\n\`\`\`\`\n\n`;
}

export function frontmatter(exec) {
  return `---\nexec: ${JSON.stringify(exec)}\n---\n\n`;
}

export function eventually(read, timeout = 30_000) {
  return expect.poll(read, { timeout, interval: 50 });
}

/** Tells a run of the tests in containers that a test looks at this machine's processes. */
export const thisMachine = { onLook() {} };

export function isAlive(pid) {
  thisMachine.onLook();
  return listProcesses(new Set()).some((info) => info.pid === Number(pid));
}

export async function freePort() {
  const server = createServer();
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}
