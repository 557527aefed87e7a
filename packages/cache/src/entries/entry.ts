import { z } from 'zod';
import type { BlockRun } from '#page';

const FORMAT = 1;
const code = z.int().min(0).max(255);

const fault = z.object({
  line: z.int().min(0),
  text: z.string(),
  exitCode: code,
  pipeline: z.array(code).optional(),
  last: z.boolean(),
  checked: z.boolean(),
  kind: z.enum(['nested', 'not-found']).optional(),
});

const entrySchema = z.object({
  format: z.literal(FORMAT),
  inputs: z.string(),
  dependencies: z.record(z.string(), z.string()).nullable(),
  mismatched: z.string().optional(),
  blocks: z.array(
    z.object({
      commands: z.array(z.object({ lines: z.int().min(0), output: z.string(), exitCode: code.nullable() })),
      exitCode: code.nullable(),
      faults: z.array(fault).optional(),
      setupFaults: z.array(fault).optional(),
      shellExited: z.literal(true).optional(),
      trapExitCode: code.optional(),
      running: z.literal(true).optional(),
      laterExitCode: code.optional(),
      edited: z.array(z.string()).optional(),
      sharesServer: z.literal(true).optional(),
      lacking: z.array(z.string()).optional(),
    }),
  ),
});

export interface Entry {
  /** A hash of the files that match `inputs`. */
  inputs: string;
  /** Null when the results are only for `frozen`. */
  dependencies: Record<string, string> | null;
  /** A hash of the written output that these results differed from when they were new. */
  mismatched?: string;
  blocks: BlockRun[];
}

/** Nothing for a damaged entry, or one in another format. */
export function parseEntry(json: unknown): Entry | undefined {
  return entrySchema.safeParse(json).data;
}

/** Going through the schema drops what must not be stored, and fixes the order of the fields. */
export function serialiseEntry(entry: Entry): string {
  return `${JSON.stringify(entrySchema.parse({ format: FORMAT, ...entry }), null, 2)}\n`;
}
