import { z } from 'zod';

const MS_PER_UNIT: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };
// A timer set for longer than this fires at once.
const LONGEST_TIMEOUT_MS = 2 ** 31 - 1;
const VARIABLE_NAME = /^[A-Za-z_]\w*$/;

/** `'/error/i'` is a regex, because YAML and fence meta have no other way to write one. */
export function parseRegexLiteral(text: string): RegExp | undefined {
  const [, source, flags = ''] = /^\/(.+)\/([dgimsuvy]*)$/s.exec(text) ?? [];
  return source === undefined ? undefined : new RegExp(source, flags);
}

function toMilliseconds(value: string | number): number {
  const [, amount, unit = 's'] = /^(\d+(?:\.\d+)?|\.\d+)(ms|s|m|h|d)?$/.exec(String(value)) ?? [];
  return Math.ceil(Number(amount) * (MS_PER_UNIT[unit] ?? 0));
}

function listOf<Item extends z.ZodType>(item: Item) {
  return z.union([item, z.array(item)]).transform((value) => [value].flat() as z.output<Item>[]);
}

function parses(text: string): boolean {
  try {
    parseRegexLiteral(text);
    return true;
  } catch {
    return false;
  }
}

const text = z.string().refine((value) => value !== '' && !value.includes('\0'));
const texts = listOf(text);
const flag = z.boolean().describe('true or false');
const count = z.int().positive().describe('a whole number above 0');
const duration = z
  .union([z.string(), z.number()])
  .transform(toMilliseconds)
  .refine((ms) => ms > 0);
const timeLimit = duration
  .transform((ms) => Math.min(ms, LONGEST_TIMEOUT_MS))
  .describe('a time above 0, such as 500ms, 30s or 2m');
const pattern = z.union([text, z.instanceof(RegExp)]);
const patterns = listOf(pattern).describe('"some text" or a /regex/');

// Each description says what a valid value is, for error messages.

const everyLevel = {
  /** Fail on a hidden failure (an earlier command or a pipeline stage), instead of warning. @default false */
  strict: flag,
  /** How long one block may take: `'500ms'`, `'30s'`, `'2m'`, or a number of seconds. @default '60s' */
  timeout: timeLimit,
  /** Show each command behind a `$` prompt, with its own output under it. @default false */
  transcript: flag,
  /** Longer output shows only its head and tail. @default 200 */
  maxLines: count,
  /** Globs of the files that results depend on, relative to the project root. */
  inputs: texts.describe('a glob, or a list of globs'),
};

const siteAndPage = {
  /** Start in this folder (`'.'` is the project) instead of an empty scratch folder. */
  cwd: text.describe('the path of a folder'),
  /** Files, or folders whose contents, are copied into the scratch folder first. */
  files: texts.describe('a path, or a list of paths'),
  /** Bash that runs unseen at the start of each shell. */
  setup: texts.describe('bash source, or a list of it'),
  /** Variables to set. */
  env: z
    .record(
      z.string().regex(VARIABLE_NAME),
      z.union([z.string().regex(/^[^\0]*$/), z.number(), z.boolean()]).transform(String),
    )
    .describe('a map from variable names to text, numbers or booleans'),
  /** Names, or `PREFIX_*`, of the variables to let through from the build's environment. */
  passEnv: listOf(z.string().regex(/^(?:[A-Za-z_]\w*\*?|\*)$/)).describe(
    'a variable name or PREFIX_*, or a list of them',
  ),
  /** Folders to put in front of `PATH`. */
  path: listOf(text.refine((path) => !path.includes(':'))).describe('a folder, or a list of folders'),
  /** Rules that rewrite what varies from run to run. */
  replace: listOf(
    z.strictObject({
      /** Text to find, or a regex. A string such as `'/\\d+ms/'` is a regex too. */
      pattern: z.union([
        text.refine(parses).transform((value) => parseRegexLiteral(value) ?? value),
        z.instanceof(RegExp),
      ]),
      /** What to show instead. After a regex, `$1` and `$&` work. */
      with: z.union([z.string(), z.number()]).transform(String),
    }),
  ).describe('{ pattern, with }, or a list of them, where pattern is text or a valid regex'),
  /** Send output to a real pseudo-terminal, so that tools colour and lay it out. @default false */
  tty: flag,
  /** The width of the terminal. @default 80 */
  columns: count.max(2000).describe('a whole number from 1 to 2000'),
  /** Never run beside another serial page. By default, on with `cwd` or `background`. */
  serial: flag,
  /** In `astro dev`, keep a shell ready just before the block being edited. @default true */
  resume: flag,
  /** Run again once results are this old: `'12h'`, `'7d'`, or `false`. By default a day, for a page that uses the network. */
  maxAge: z.union([z.literal(false), duration]).describe('a time above 0, such as 12h or 7d, or false'),
};

const siteFields = {
  ...everyLevel,
  ...siteAndPage,
  /** `false` always runs, `'refresh'` runs and stores everything, `'frozen'` never runs. @default true */
  cache: z.union([z.boolean(), z.enum(['refresh', 'frozen'])]).describe("true, false, 'refresh' or 'frozen'"),
  /** How many pages run at once. By default the number of cores, and at least 4. */
  concurrency: count,
  /** The bash to use: a name on `PATH`, or a path. @default 'bash' */
  shell: text.describe('the name or path of bash'),
  /** The project root. By default Astro's root, or else the working directory. */
  root: z.union([text, z.instanceof(URL)]).describe('the path of a folder'),
  /** Where results are kept. @default 'node_modules/.cache/astro-bash-exec/results' */
  cacheDir: text.describe('the path of a folder'),
  /** Add the stylesheet. @default true */
  styles: flag,
  /** Whether the site's highlighter reads the `ansi` language, as Shiki does. Detected by default. */
  ansi: flag,
};

const blockFields = {
  ...everyLevel,
  /** The expected exit code: `1`, `0,1`, `nonzero` or `any`. @default 0 */
  exit: z
    .string()
    .regex(/^(?:any|nonzero|\d+(?:, *\d+)*)$/)
    .transform((value) => (value === 'any' || value === 'nonzero' ? value : value.split(',').map(Number)))
    .refine((value) => typeof value === 'string' || value.every((code) => code <= 255))
    .describe('a code from 0 to 255, a list such as 0,1, nonzero or any'),
  /** Leave out the block, its `source` or its `output`. It still runs and is still checked. */
  hide: z.union([z.boolean(), z.enum(['source', 'output'])]).describe('hide, hide=source or hide=output'),
  /** What the output must contain. */
  expect: patterns,
  /** What the output must not contain. The first match stops the block. */
  forbid: patterns,
  /** Text for the block to read. */
  stdin: z.string().describe('text in quotes, such as stdin="yes\\n"'),
  /** The name of another shell on the same page. */
  session: text.describe('a name, such as session=client'),
  /** Let the page go on while this block keeps running. @default false */
  background: flag,
  /** With `background`: the output or the loopback port to wait for. */
  ready: z
    .union([z.int().min(1).max(65_535), pattern])
    .describe('"some text", a /regex/ or a port from 1 to 65535'),
  /** Write the block to this file instead of running it. */
  save: text.refine((path) => !path.endsWith('/')).describe('the path of a file, such as save=config.json'),
  /** Highlight the output as this language. */
  output: z
    .string()
    .regex(/^[\w#+.-]+$/)
    .describe('a language, such as output=json'),
  /** `false` makes the page run every time. */
  cache: flag,
};

export const siteSchema = z.strictObject(siteFields).partial();
export const pageSchema = z.strictObject({ ...everyLevel, ...siteAndPage, cache: flag }).partial();
export const blockSchema = z.strictObject(blockFields).partial();

/** The options for a whole site. */
export type Options = { [Name in keyof typeof siteFields]?: z.input<(typeof siteFields)[Name]> };
export type SiteOptions = z.output<typeof siteSchema>;
export type PageOptions = z.output<typeof pageSchema>;
export type BlockOptions = z.output<typeof blockSchema>;
export type Pattern = string | RegExp;
