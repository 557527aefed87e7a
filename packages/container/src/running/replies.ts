// What a container sends back. A page can write anything there, so it is held to this shape, and is only ever text
// and numbers: nothing in it names a file or a command of this machine.
import { z } from 'zod';
import type { BlockRun, RunEvent } from '#page';

// A block's source is at most 1 MiB.
const line = z
  .int()
  .min(0)
  .max(2 ** 20);
const code = z.int().min(0).max(255);
const mark = z.literal(true).optional();

/** Makes the compiler notice a field that has no schema here, and would be dropped. */
type Fields<Value> = { [Name in keyof Value]-?: z.ZodType<Value[Name]> };

const stop = z.object({ rule: z.string().max(100), message: z.string(), line: z.int().min(0).optional() });
const faults = z
  .object({
    line,
    text: z.string(),
    exitCode: code,
    pipeline: z.array(code).optional(),
    last: z.boolean(),
    checked: z.boolean(),
    kind: z.enum(['nested', 'not-found']).optional(),
  } satisfies Fields<NonNullable<BlockRun['faults']>[number]>)
  .array()
  .optional();
const command = z.object({ lines: line, output: z.string(), exitCode: code.nullable() } satisfies Fields<
  BlockRun['commands'][number]
>);
const run = z.object({
  commands: z.array(command),
  exitCode: code.nullable(),
  faults,
  setupFaults: faults,
  shellExited: mark,
  trapExitCode: code.optional(),
  running: mark,
  laterExitCode: code.optional(),
  edited: z.array(z.string()).optional(),
  sharesServer: mark,
  lacking: z.array(z.string()).optional(),
  stop: stop.optional(),
  refusal: stop.optional(),
  laterOutput: z.string().optional(),
  hints: z.array(z.string()).optional(),
  hasCure: mark,
} satisfies Fields<BlockRun>);

const place = { name: z.string(), line: z.int().min(0) };
const event = z.union([
  z.object({ type: z.enum(['block', 'block-end', 'setup', 'teardown']), ...place }),
  z.object({ type: z.literal('warning'), message: z.string().max(10_000) }),
  z.object({ type: z.literal('slow'), ...place, seconds: z.number() }),
  z.object({ type: z.literal('output'), ...place, text: z.string() }),
]) satisfies z.ZodType<RunEvent>;

const reply = z.discriminatedUnion('type', [
  /** `started`: bash found a Node. `loaded`: our code runs. `unfit`: the image lacks something that we can bring. */
  z.object({ type: z.enum(['started', 'loaded', 'ready', 'unfit']) }),
  z.object({ type: z.literal('event'), event }),
  z.object({ type: z.literal('run'), index: z.int().min(0), run, duration: z.number().min(0) }),
  z.object({ type: z.literal('lacking'), names: z.array(z.string()) }),
  z.object({ type: z.literal('done'), count: z.int().min(0), isIdle: z.boolean() }),
]);

export type Reply = z.output<typeof reply>;

export function parseReply(text: string): Reply | undefined {
  try {
    return reply.safeParse(JSON.parse(text)).data;
  } catch {
    return undefined;
  }
}
