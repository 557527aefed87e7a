// What a container sends back. A page can write anything there, so it is held to this shape, and is only ever text
// and numbers: nothing in it names a file or a command of this machine.
import { type BlockRun, is, type RunEvent } from '#page';

// A block's source is at most 1 MiB.
const line = is.int(0, 2 ** 20);
const code = is.int(0, 255);
const mark = is.oneOf(true).optional();

/** Makes the compiler notice a field that has no schema here, and would be dropped. */
type Fields<Value> = { [Name in keyof Value]-?: is.Shape<unknown, Value[Name]> };

const stop = is.object({
  rule: is.string.refine(({ length }) => length <= 100),
  message: is.string,
  line: is.int(0).optional(),
});
const fault = is.object({
  line,
  text: is.string,
  exitCode: code,
  pipeline: is.array(code).optional(),
  last: is.boolean,
  checked: is.boolean,
  kind: is.oneOf('nested', 'not-found').optional(),
} satisfies Fields<NonNullable<BlockRun['faults']>[number]>);
const faults = is.array(fault).optional();
const command = is.object({ lines: line, output: is.string, exitCode: code.nullable() } satisfies Fields<
  BlockRun['commands'][number]
>);
const run = is.object({
  commands: is.array(command),
  exitCode: code.nullable(),
  faults,
  setupFaults: faults,
  shellExited: mark,
  trapExitCode: code.optional(),
  running: mark,
  laterExitCode: code.optional(),
  edited: is.array(is.string).optional(),
  sharesServer: mark,
  lacking: is.array(is.string).optional(),
  stop: stop.optional(),
  refusal: stop.optional(),
  laterOutput: is.string.optional(),
  hints: is.array(is.string).optional(),
  hasCure: mark,
} satisfies Fields<BlockRun>);

const place = { name: is.string, line: is.int(0) };
const event = is.union(
  is.object({ type: is.oneOf('block', 'block-end', 'setup', 'teardown'), ...place }),
  is.object({ type: is.oneOf('warning'), message: is.string.refine(({ length }) => length <= 10_000) }),
  is.object({ type: is.oneOf('slow'), ...place, seconds: is.number }),
  is.object({ type: is.oneOf('output'), ...place, text: is.string }),
) satisfies is.Shape<unknown, RunEvent>;

const reply = is.union(
  /** `started`: bash found a Node. `loaded`: our code runs. `unfit`: the image lacks something that we can bring. */
  is.object({ type: is.oneOf('started', 'loaded', 'ready', 'unfit') }),
  is.object({ type: is.oneOf('event'), event }),
  is.object({ type: is.oneOf('run'), index: is.int(0), run, duration: is.number.refine((ms) => ms >= 0) }),
  is.object({ type: is.oneOf('lacking'), names: is.array(is.string) }),
  is.object({ type: is.oneOf('done'), count: is.int(0), isIdle: is.boolean }),
);

export type Reply = is.Output<typeof reply>;

export function parseReply(text: string): Reply | undefined {
  try {
    return reply.parse(JSON.parse(text));
  } catch {
    return undefined;
  }
}
