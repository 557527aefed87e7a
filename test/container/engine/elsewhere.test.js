// Engines that share nothing with this machine, as on a Mac, on Windows, or behind DOCKER_HOST.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { describe, expect, onTestFinished, test } from 'vitest';
import { cli } from '../../helpers/astro.js';
import { IMAGE, imageWith, podman, setVariable, useEngine } from '../../helpers/engine.js';
import { REPOSITORY } from '../../helpers/packages.js';
import { createProject, eventually, fence, frontmatter, temporaryFolder } from '../../helpers/project.js';

const WITH_NODE = `${IMAGE}-node`;
const REFUSE_MOUNTS = `case " $* " in *' --mount '* | *' --volume '*) echo 'no such file' >&2; exit 125 ;; esac`;

/** An engine that can mount nothing, and for which the official Node image is one of ours, once it has been pulled. */
function useDistantEngine(client = 'podman') {
  const engine = useEngine(
    `${REFUSE_MOUNTS}
[ $1 != pull ] || exec touch "\${0%/*}/pulled"
[ ! -e "\${0%/*}/pulled" ] || set -- "\${@/#docker.io\\/library\\/node:*/${WITH_NODE}}"`,
    `exec ${client} "$@"`,
  );
  onTestFinished(() =>
    Promise.all(engine.calls('commit').map((call) => podman('rmi', call.split(' ').at(-1)))),
  );
  return engine;
}

/** A page that needs a terminal, `files`, a fork and the project, and nothing but bash. */
function createPages(container) {
  return createProject({
    'data.txt': 'data\n',
    'plain.md':
      frontmatter({ container, files: 'data.txt', tty: true, columns: 33 }) +
      fence('[ -t 1 ] && echo "$(<data.txt)"; ! type node 2>/dev/null', 'expect=data') +
      fence('read -p "Name: " name; echo "hi $name"', 'answer="Name: => you" expect="hi you"') +
      fence('echo forked >data.txt', 'fork') +
      fence('echo "$(<data.txt)"; ! type stty >/dev/null || stty size <&1', 'expect=data'),
    'reach.md':
      frontmatter({ container, cwd: '.' }) + fence('echo "$(<data.txt)"; echo no >data.txt', 'expect=data'),
  });
}

async function check(project, env = {}) {
  const { stdout, stderr, exitCode } = await cli(
    project,
    ['check', '--reporter', 'json', '--cache', 'false'],
    { env },
  );
  expect(exitCode, stderr).toBe(0);
  expect(project.read('data.txt')).toBe('data\n');
  return { stderr, pages: JSON.parse(stdout).pages };
}

const ON_A_MAC = { BASH_EXEC_SYSTEM: 'darwin' };

test('on a Mac, Node comes from the official image, once, and nothing is mounted', async () => {
  const project = createPages(await imageWith('ENV EDITION=mac'));
  const engine = useDistantEngine();
  const { stderr, pages } = await check(project, ON_A_MAC);
  expect(stderr).toContain('Pulling docker.io/library/node');
  expect(pages[0].blocks[3].output).toBe('data\n24 33\n');
  const before = engine.calls('run').length;
  await check(project, ON_A_MAC);
  expect(engine.calls('run')).toHaveLength(before + 2);
  expect([engine.calls('pull').length, engine.calls('commit').length]).toEqual([1, 1]);
  expect(engine.calls('run').join()).not.toMatch(/--mount|--volume/);
  expect(await engine.left()).toEqual([]);
});

test("an image's own Node is used, unless it is too old", async () => {
  const old = await imageWith(`RUN printf '#!/bin/sh\\nexit 1' >/usr/bin/node && chmod +x /usr/bin/node`);
  const engine = useDistantEngine();
  const page = (container) =>
    frontmatter({ container }) + fence('read -p "? " a; echo $a$a', 'answer="? => x" expect=xx');
  await check(createProject({ 'data.txt': 'data\n', 'a.md': page(WITH_NODE) }), ON_A_MAC);
  expect(engine.calls('pull')).toEqual([]);
  await check(createProject({ 'data.txt': 'data\n', 'a.md': page(old) }), ON_A_MAC);
  expect(engine.calls('pull')).toHaveLength(1);
});

test('an image needs only bash, even where the engine is on another Linux machine', async () => {
  const container = await imageWith(`FROM ${IMAGE} AS debian
RUN mkdir -p /only/bin && cp --parents -L $(ldd /bin/bash | grep -o '/[^ ]*') /only && cp /bin/bash /only/bin && ln -s bash /only/bin/sh
FROM scratch
COPY --from=debian /only /`);
  useDistantEngine();
  await check(createPages(container));
});

test('this side needs no bash, no other program and no /proc', async () => {
  const project = createPages(WITH_NODE);
  project.write({ 'plain.md': project.read('plain.md').replace('! type node', 'type node') });
  const trace = join(project.outside, 'trace');
  // Without -f it follows only our own process. What it starts shows in the engine's log.
  const engine = useEngine(REFUSE_MOUNTS);
  const command = [process.execPath, `${REPOSITORY}/packages/cli/bin.js`, 'check'];
  await execa('strace', ['-o', trace, '-e', 'trace=%file,clone,clone3,fork,vfork', ...command], {
    cwd: project.root,
    env: ON_A_MAC,
  });
  const { stdout } = await execa('cat', [trace]);
  expect(stdout).toContain('data.txt');
  // Finding where /dev/stdout leads goes through /proc on Linux, and does without it elsewhere.
  const unwanted = /\/bin\/bash"|mknod|(?<!readlink\()"\/proc\/\d|pty\.node|\/dev\/ptmx/;
  expect(stdout.split('\n').filter((call) => unwanted.test(call))).toEqual([]);
  expect(stdout.match(/^(?:v?fork|clone.*SIGCHLD).*= \d+$/gm)).toHaveLength(engine.calls().length);
});

describe("Docker's own client", () => {
  /** Podman answers as Docker's daemon does, on a socket of this test's. */
  async function startService() {
    const socket = join(temporaryFolder(), 'engine.sock');
    const service = execa('podman', ['system', 'service', '--time', '0', `unix://${socket}`], {
      reject: false,
    });
    onTestFinished(async () => {
      service.kill();
      await service;
    });
    await eventually(() => existsSync(socket)).toBe(true);
    setVariable('DOCKER_HOST', `unix://${socket}`);
    setVariable('DOCKER_CONTEXT', undefined);
    setVariable('DOCKER_CONFIG', temporaryFolder());
    // Podman has no BuildKit.
    setVariable('DOCKER_BUILDKIT', '0');
  }

  test('runs pages, builds, and says what is wrong', async () => {
    const noBash = await imageWith('RUN rm /usr/bin/bash');
    await startService();
    const engine = useEngine('', 'exec docker "$@"');
    const project = createPages({ image: IMAGE, network: false });
    project.write({
      'image/Dockerfile': `FROM ${IMAGE}\nENV EDITION=built`,
      'built.md':
        frontmatter({ container: { build: 'image/Dockerfile' } }) + fence('echo $EDITION', 'expect=built'),
    });
    onTestFinished(() => podman('rmi', /--tag (\S+)/.exec(engine.calls('build')[0])[1]));
    await check(project);
    const broken = createProject({
      'a.md': frontmatter({ container: noBash }) + fence('true'),
      'b.md': frontmatter({ container: IMAGE }) + fence('sleep 600', 'timeout=1s'),
    });
    const { stdout } = await cli(broken, ['check']);
    // Podman's service does not pass on why it could not start.
    expect(stdout).toMatch(/a\.md:5:1: .*can start bash in it/);
    expect(stdout).toContain('Timed out');
    expect(await engine.left()).toEqual([]);

    setVariable('DOCKER_HOST', `unix://${temporaryFolder()}/stopped.sock`);
    expect((await cli(broken, ['check'])).stdout).toMatch(/does not work.*Cannot connect.*Start it/);
  });

  test('brings Node as it would on a Mac', async () => {
    const project = createPages(await imageWith('ENV EDITION=docker'));
    await startService();
    const engine = useDistantEngine('docker');
    await check(project, ON_A_MAC);
    expect(engine.calls('commit')).toHaveLength(1);
  });
});
