import { type BlockRun, is } from '#page';

const FORMAT = 1;
const code = is.int(0, 255);

const fault = is.object({
  line: is.int(0),
  text: is.string,
  exitCode: code,
  pipeline: is.array(code).optional(),
  last: is.boolean,
  checked: is.boolean,
  kind: is.oneOf('nested', 'not-found').optional(),
});

const entrySchema = is.object({
  format: is.oneOf(FORMAT),
  inputs: is.string,
  dependencies: is.record(is.string, is.string).nullable(),
  mismatched: is.string.optional(),
  blocks: is.array(
    is.object({
      commands: is.array(is.object({ lines: is.int(0), output: is.string, exitCode: code.nullable() })),
      exitCode: code.nullable(),
      faults: is.array(fault).optional(),
      setupFaults: is.array(fault).optional(),
      shellExited: is.oneOf(true).optional(),
      trapExitCode: code.optional(),
      running: is.oneOf(true).optional(),
      laterExitCode: code.optional(),
      edited: is.array(is.string).optional(),
      sharesServer: is.oneOf(true).optional(),
      lacking: is.array(is.string).optional(),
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
  return entrySchema.parse(json);
}

/** Going through the schema drops what must not be stored, and fixes the order of the fields. */
export function serialiseEntry(entry: Entry): string {
  const stored = entrySchema.parse({ format: FORMAT, ...entry });
  if (!stored) throw new Error('These results do not fit the format of the cache.');
  return `${JSON.stringify(stored, null, 2)}\n`;
}
