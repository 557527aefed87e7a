import { expect, test } from 'vitest';
import { createProject, fence, isAlive } from '../../helpers/project.js';
import { render } from '../../helpers/remark.js';

/** A program that notes each signal, and ends at the first if `ends`. It starts deaf to what its parent ignored. */
const program = (ends) =>
  `sh -c 'for s in INT TERM HUP USR1; do trap "echo $s >>got${ends ? '; exit 3' : ''}" $s; done; echo up; while :; do sleep 0.02; done'`;
const AWAIT_NOTE = 'until [ -s got ]; do sleep 0.02; done';

test.each([
  ['kill -INT $BACKGROUND_PID', 'INT'],
  ['kill $BACKGROUND_PID', 'TERM'],
  ['kill -INT -- -$BACKGROUND_PID', 'INT'],
  ['kill -INT $BACKGROUND_PID; while kill -0 $BACKGROUND_PID 2>&-; do sleep 0.02; done', 'INT'],
])('after %j the program has got %s, and its end is no crash', async (kill, signal) => {
  const { outputs, error } = await render(
    fence(program(true), 'background ready=up') + fence(kill) + fence('uniq got'),
  );
  expect([error, outputs[2]]).toEqual([undefined, `${signal}\n`]);
});

test('INT also ends what ignores it', async () => {
  const project = createProject();
  const { error } = await render(
    fence(`sleep 600 & ${project.tally('$!')}; echo $! >pid; echo up; wait`, 'background ready=up') +
      fence('kill -INT $BACKGROUND_PID') +
      fence('until ! kill -0 $(cat pid) 2>&-; do sleep 0.02; done', 'timeout=20s'),
    { project },
  );
  expect([error, project.runs().map(isAlive)]).toEqual([undefined, [false]]);
});

test.each(['HUP', 'USR1'])(
  'a program that reloads on %s goes on, and can still be stopped',
  async (signal) => {
    const { outputs, error } = await render(
      fence(program(false).replace('INT TERM ', ''), 'background ready=up') +
        fence(`kill -${signal} $BACKGROUND_PID; ${AWAIT_NOTE}`) +
        fence(`rm got; kill -${signal} $BACKGROUND_PID; ${AWAIT_NOTE}; cat got; kill $BACKGROUND_PID`),
    );
    expect([error, outputs[2]]).toEqual([undefined, `${signal}\n`]);
  },
);

test('one that HUP ends has not crashed, and one that fails as it reloads has', async () => {
  const stop = fence('kill -HUP $BACKGROUND_PID; while kill -0 $BACKGROUND_PID 2>&-; do sleep 0.02; done');
  const ended = await render(
    fence("sh -c 'echo up; exec sleep 600'; sleep 600", 'background ready=up') + stop,
  );
  expect(ended.error).toBeUndefined();
  const crashed = await render(fence(program(true), 'background ready=up') + stop);
  expect(crashed.blocks[0]).toMatchObject({ status: 'failed', exitCode: 3 });
});
