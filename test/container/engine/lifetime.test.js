import { execa } from 'execa';
import { expect, test } from 'vitest';
import { IMAGE, useEngine } from '../../helpers/engine.js';
import { REPOSITORY } from '../../helpers/packages.js';
import { createProject, eventually, fence, frontmatter } from '../../helpers/project.js';
import { render } from '../../helpers/remark.js';
import { createRunner } from '../../helpers/runner.js';

const container = IMAGE;

test.each([
  ['passes', fence('setsid sleep 600 &'), undefined],
  ['times out', fence('trap "" TERM; sleep 600', 'timeout=1s'), /^Timed out/],
  ['kills every process', fence('kill -9 -1; sleep 600'), /^The container ended before the page did/],
  ['stops every process', fence('kill -STOP -1; sleep 600'), /^The container ended before the page did/],
])('no container outlives a page that %s', async (_, block, message) => {
  const engine = useEngine();
  const { failures, outputs } = await render(fence('echo first') + block, { container });
  expect(outputs[0]).toBe('first\n');
  expect(failures).toMatchObject(message ? [{ line: 5, message: expect.stringMatching(message) }] : []);
  expect(engine.calls('run')).toHaveLength(1);
  expect(await engine.left()).toEqual([]);
});

test('a container that stops answering is removed', async () => {
  const engine = useEngine(
    `[ $1 != run ] || { podman "$@" | grep --line-buffered -v '"type":"\\(run\\|done\\)"'; exit; }`,
  );
  const { failures } = await render(fence('true'), { container, timeout: '1s' });
  expect(failures[0].message).toContain('stopped answering');
  expect(await engine.left()).toEqual([]);
});

test.each(['SIGINT', 'SIGKILL'])('no container outlives %s', async (signal) => {
  // The page notes its teardown in a folder that only this engine mounts.
  const project = createProject({ 'notes/.keep': '' });
  const engine = useEngine(`[ $1 != run ] || set -- run --volume ${project.path('notes')}:/notes "\${@:2}"`);
  project.write({
    'a.md':
      frontmatter({ container, teardown: 'touch /notes/teardown' }) +
      fence('touch /notes/started; sleep 600'),
  });
  const command = execa(process.execPath, [`${REPOSITORY}/packages/cli/bin.js`, 'check'], {
    cwd: project.root,
    detached: true,
    reject: false,
  });
  await eventually(() => project.has('notes/started')).toBe(true);
  expect(await engine.left()).toHaveLength(1);
  // To the whole group, as a terminal or a CI runner does.
  process.kill(-command.pid, signal);
  await command;
  expect(project.has('notes/teardown')).toBe(signal === 'SIGINT');
  await eventually(engine.left).toEqual([]);
});

test.each([0, 150, 400])(
  'no container outlives a run that is cancelled %i ms after it was asked for',
  async (ms) => {
    const engine = useEngine();
    const { judge } = createRunner(createProject({ 'a.md': fence('sleep 600') }), { container });
    const controller = new AbortController();
    const outcome = judge('a.md', controller.signal);
    await eventually(() => engine.calls('run')).toHaveLength(1);
    setTimeout(() => controller.abort(), ms);
    expect((await outcome).cancelled).toBe(true);
    expect(await engine.left()).toEqual([]);
  },
);

// Each page stops by itself at an amount that a machine can bear, in case the limit does not hold.

test('a page that forks and forks fails', async () => {
  const source = `perl -e 'for (1..3000) { defined($pid = fork) or die "fork: $!\\n"; exec "sleep", 20 unless $pid }'`;
  const { failures } = await render(fence(source, 'timeout=90s'), { container });
  expect(failures[0].output).toBe('fork: Resource temporarily unavailable\n');
});

test('a page that eats memory fails', async () => {
  const engine = useEngine('shopt -s extglob\nset -- "${@/#+([0-9])m/300m}"');
  const { failures } = await render(fence(`python3 -c 'b"x" * (700 << 20)'`), { container });
  expect(engine.calls('run')[0]).toMatch(/--memory (\d{3,4}m) --memory-swap \1/);
  expect(failures[0].message).toContain('exit 137');
});

test('in dev, a container waits before the edited block, and only while its copy of the project holds', async () => {
  const engine = useEngine();
  const project = createProject({ 'word.txt': 'one\n' });
  const { runner, check } = createRunner(project, { container }, { mode: 'editing' });
  const save = async (source) => {
    project.write({ '../page.md': fence('started=$(date +%s%N)') + fence(source) });
    const { blocks } = await check('../page.md');
    return blocks[1].output;
  };
  await save('echo a');
  await save('echo b');
  await eventually(() => engine.calls('run')).toHaveLength(3);
  expect(await save('echo ${started:+c}')).toBe('c\n');
  await eventually(() => engine.calls('run')).toHaveLength(4);
  expect(await save('cat "$PROJECT_ROOT/word.txt"')).toBe('one\n');
  await eventually(() => engine.calls('run')).toHaveLength(6);
  project.write({ 'word.txt': 'two\n' });
  expect(await save('cat "$PROJECT_ROOT/word.txt" # again')).toBe('two\n');
  await runner.close();
  expect(await engine.left()).toEqual([]);
});
