// What we send into a container: lines of JSON, where `entries` is followed by the bytes of its files. What comes
// back is in `running/replies.ts`.
import type { Plan } from '#page';

/** A dot keeps it out of `rm -rf /var/tmp/*`. */
export const HOME = '/var/tmp/.bash-exec';
/** In memory, for a project that is small enough. */
export const COPY = '/var/tmp/.bash-exec-copy';
export const PROJECT = `${COPY}/project`;
/** Programs of ours that the image lacks. The scripts in `assets` name it too. */
export const TOOLS = '/var/.bash-exec/bin';

type Variables = Record<string, string>;

export interface Setting {
  imageVariables: Variables;
  /** Those of the page's variables that came from the build's environment, and so may be secrets to mask. */
  buildVariables: Variables;
  needsTerminal: boolean;
}

/** Lists are shorter than objects, and a project can have a great many. */
export type Entry =
  | [kind: 'folder', path: string]
  | [kind: 'link', path: string, target: string]
  /** A large file comes in several parts. */
  | [kind: 'file', path: string, size: number, mode: number, modifiedMs: number];

export type Task = { plan: Plan; wantsOutput: boolean } & (
  | { type: 'find-lacking' }
  | { type: 'advance'; until: number }
  | { type: 'finish' }
);

export type Request =
  | ({ type: 'open' } & Setting)
  | { type: 'entries'; entries: Entry[]; size: number }
  | Task
  | { type: 'abort' }
  | { type: 'close' };

// No option can have this key.
const REGEX = '\0regex';

export function encode(request: Request): string {
  const hasRegexes = 'plan' in request;
  const replacer = (_: string, value: unknown): unknown =>
    value instanceof RegExp ? { [REGEX]: [value.source, value.flags] } : value;
  return `${JSON.stringify(request, hasRegexes ? replacer : undefined)}\n`;
}

export function decode(line: string): Request {
  const reviver = (_: string, value: { [REGEX]?: [string, string] } | null): unknown =>
    value?.[REGEX] ? new RegExp(...value[REGEX]) : value;
  return JSON.parse(line, line.includes('\\u0000regex') ? reviver : undefined);
}
