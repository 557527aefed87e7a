import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { onTestFinished, vi } from 'vitest';
import { temporaryFolder } from './project.js';

/** Debian, from test/container/engine/make-images.bash. */
export const IMAGE = 'localhost/bash-exec-test';

export const podman = (...args) => execa('podman', args, { stdin: 'ignore' });

/** An image that is `IMAGE` with these steps, or else a whole Dockerfile. It goes when the test ends. */
export async function imageWith(steps) {
  const folder = temporaryFolder();
  writeFileSync(join(folder, 'Dockerfile'), steps.startsWith('FROM') ? steps : `FROM ${IMAGE}\n${steps}`);
  const name = `${IMAGE}-${crypto.randomUUID()}`;
  await podman('build', '--quiet', '--layers=false', '--tag', name, folder);
  onTestFinished(() => podman('rmi', '--force', name));
  return name;
}

/** Set a variable of the build until the test ends. */
export function setVariable(name, value) {
  vi.stubEnv(name, value);
  onTestFinished(() => vi.unstubAllEnvs());
}

/**
 * Use an engine that is this bash script, and note each call of it.
 *
 * @param script By default it goes on to Podman.
 */
export function useEngine(script = '', last = 'exec podman "$@"') {
  const folder = temporaryFolder();
  const [path, log] = [join(folder, 'engine'), join(folder, 'calls')];
  writeFileSync(path, `#!/usr/bin/env bash\necho "\${*//$'\\n'/ }" >>${log}\n${script}\n${last}\n`, {
    mode: 0o755,
  });
  setVariable('BASH_EXEC_ENGINE', path);
  const calls = (verb = '') =>
    (existsSync(log) ? readFileSync(log, 'utf8') : '')
      .split('\n')
      .filter((call) => call !== '' && call.startsWith(verb));
  const started = () => calls('run').map((call) => /--name (\S+)/.exec(call)[1]);
  return {
    path,
    folder,
    calls,
    /** The containers that it started and that are still there. */
    async left() {
      const { stdout } = await podman('ps', '--all', '--format', '{{.Names}}');
      return started().filter((name) => stdout.includes(name));
    },
  };
}
