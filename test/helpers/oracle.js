// Lets strace say which files a page really reads, and asks the cache about each of them.
import fs, { appendFileSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import { Cache } from '../../packages/cache/dist/index.js';
import { Runner } from '../../packages/core/dist/index.js';
import { SeriesLinker } from '../../packages/core/dist/series/linker.js';
import { readPage } from '../../packages/markdown/dist/index.js';
import { realPath } from '../../packages/page/dist/index.js';
import { temporaryFolder } from './project.js';

/** The manual's "What it cannot see", and what it says is left out. */
const LIMITS = {
  "the system's own files": /^\/(?:usr\/(?!local\/)|s?bin\/|lib\w*\/|etc\/|var\/lib\/)/,
  "OpenSSL's settings, which nothing names": /^\/usr\/local\/ssl\//,
  'this plugin': /\/packages\/run\/dist\/npx\//,
  'the kernel': /^\/(?:proc|sys|dev|run)\//,
  "git's folder and Python's bytecode": /\/(?:\.git|__pycache__)\//,
};

/** Run a page under strace. Files that it wrote, and those of its scratch folder, are not among the result. */
async function trace(page, options, host) {
  const logs = temporaryFolder();
  const shell = join(temporaryFolder(), 'bash');
  const strace = `strace -D -f -ff -qq -z -y --seccomp-bpf -e trace=open,openat,execve -e signal=none -o ${logs}/log`;
  writeFileSync(shell, `#!/bin/sh\nexec ${strace} /bin/bash "$@"\n`, { mode: 0o755 });
  const settings = { ...host, mode: 'batch', readPage, listener() {} };
  const runner = new Runner({ ...options, shell, cacheDir: temporaryFolder(), timeout: '5m' }, settings);
  const { failures } = await runner.check(page);
  await runner.close();
  const [read, written] = [new Set(), new Set()];
  for (const line of readdirSync(logs).flatMap((log) => readFileSync(join(logs, log), 'utf8').split('\n'))) {
    const path = /^execve\("(\/[^"]+)"/.exec(line)?.[1] ?? /= \d+<(\/.*)>$/.exec(line)?.[1];
    if (path) (/O_WRONLY|O_RDWR/.test(line) ? written : read).add(realPath(path));
  }
  const isInput = (path) => !written.has(path) && statSync(path, { throwIfNoEntry: false })?.isFile();
  return {
    failures,
    read: [...read].filter((path) => isInput(path) && !path.includes('/bash-exec-')).sort(),
  };
}

/** The files whose stamps `look` takes, which is the first thing that the cache does with a file that it follows. */
async function findStamped(look) {
  const [stamped, real, read] = [new Set(), fs.statSync, fs.readFileSync];
  // A version manager's settings are compared as text.
  fs.readFileSync = (path, options) => {
    if (new Error().stack.includes('selectedVersions')) stamped.add(path);
    return read(path, options);
  };
  fs.statSync = (path, options) => {
    const stats = real(path, options);
    const ino = stats?.ino;
    return stats && Object.defineProperty(stats, 'ino', { get: () => stamped.add(path) && ino });
  };
  syncBuiltinESMExports();
  try {
    await look();
  } finally {
    Object.assign(fs, { statSync: real, readFileSync: read });
    syncBuiltinESMExports();
  }
  return new Set([...stamped].map(realPath));
}

/**
 * Sorts the files that the page at `path` reads, if it has blocks. Each one under `changeable` is really changed. Those of the machine
 * must not be, so for them it is enough that the cache takes their stamps.
 */
export async function askOracle(path, { options = {}, host, changeable }) {
  const page = await readPage(path, readFileSync(path, 'utf8'));
  const runner = new Runner(
    { ...options, cacheDir: temporaryFolder() },
    { ...host, mode: 'live', readPage, listener() {} },
  );
  const cache = new Cache(
    runner.project,
    false,
    () => {},
    async () => undefined,
  );
  const { plan } = await new SeriesLinker(
    runner.project,
    { readPage },
    (other) => runner.plan(other),
    true,
  ).link(runner.plan(page));
  if (plan.blocks.length === 0) return undefined;
  const { failures, read } = await trace(page, options, host);
  const look = async () => {
    const { found, doubt } = await cache.fingerprint(plan);
    if (doubt) throw new Error(doubt);
    return JSON.stringify([...found].map(([name, { hash, local }]) => [name, hash, local]));
  };
  const stamped = await findStamped(look);
  const verdict = { failures, changed: [], stamped: [], limits: [], missed: [] };
  // So that the next page does not read the same programs again.
  await cache.flush();
  let state = changeable && (await look());
  for (const file of read) {
    const isLimit = Object.values(LIMITS).some((limit) => limit.test(file));
    if (changeable && file.startsWith(`${changeable}/`) && !isLimit) {
      appendFileSync(file, '\n');
      const before = state;
      state = await look();
      verdict[state === before ? 'missed' : 'changed'].push(file);
    } else verdict[stamped.has(file) ? 'stamped' : isLimit ? 'limits' : 'missed'].push(file);
  }
  return verdict;
}

export function summariseVerdicts(verdicts) {
  const count = (kind) => new Set(verdicts.flatMap((verdict) => verdict[kind])).size;
  return `${verdicts.length} pages: ${count('changed')} files changed and noticed, ${count('stamped')} more followed, ${count('limits')} under a named limit, ${count('missed')} missed`;
}
