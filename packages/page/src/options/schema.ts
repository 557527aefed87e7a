import { z } from 'zod';

const MS_PER_UNIT: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };
// A timer set for longer than this fires at once.
const LONGEST_TIMEOUT_MS = 2 ** 31 - 1;
const VARIABLE_NAME = /^[A-Za-z_]\w*$/;
// Podman reads a name such as `oci-archive:file` from the disk.
const IMAGE_NAME =
  /^(?!(?:dir|oci|sif|ostree|atomic|tarball|containers-storage|\w+-(?:archive|daemon)):)(?!.*:\/)[a-z\d][\w.:/@-]*$/i;
const LABEL_NAMES = [
  'exit',
  'expected',
  'unexpected',
  'failed',
  'skipped',
  'running',
  'pipeline',
  'shellExited',
  'notRun',
  'commandNotFound',
  'notExecutable',
  'linesLeftOut',
  'lineCut',
  'output',
  'needs',
] as const;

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

function splitAnswer(written: string): { question: string | RegExp; keys: string } | undefined {
  const [, question, keys = ''] = /^(.+?) =>(?: (.*))?$/s.exec(written) ?? [];
  return question && parses(question)
    ? { question: parseRegexLiteral(question) ?? question, keys }
    : undefined;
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
const writtenPattern = z.union([
  text.refine(parses).transform((value) => parseRegexLiteral(value) ?? value),
  z.instanceof(RegExp),
]);
const scripts = texts.describe('bash source, or a list of it');
const labels = z.partialRecord(z.enum(LABEL_NAMES), text);
const answer = text.transform(splitAnswer).refine((parts) => parts !== undefined);
const image = z.string().regex(IMAGE_NAME);
const containerFields = z
  .strictObject({
    /** The name of an image, such as `'debian:12'`. */
    image,
    /** The path of a Dockerfile, which is built in its own folder. */
    build: text,
    /** `false` leaves only the container's own loopback. @default true */
    network: flag,
  })
  .partial();
const container = z
  .union([z.literal(false), image, containerFields])
  .transform((value): false | z.output<typeof containerFields> =>
    typeof value === 'string' ? { image: value } : value,
  )
  .refine((value) => !value || value.image === undefined || value.build === undefined);
const CONTAINER_FORMS =
  'an image such as debian:12, or { image } or { build }, with or without network: false';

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
  /** Text or a `/regex/` that starts a command line in a pasted session, besides the usual prompts. */
  prompt: writtenPattern.describe('text such as "# ", or a valid /regex/'),
  /**
   * Fail when the output that is written in the page differs from the real one. With `'exact'`, `...` is plain text,
   * and with `'unordered'` the lines may come in any order. @default false
   */
  match: z
    .union([z.boolean(), z.enum(['exact', 'unordered', 'exact,unordered', 'unordered,exact'])])
    .describe('true, false, exact, unordered or exact,unordered'),
  /** `'nonzero'` leaves out the callout under a block that simply exits with 0. @default 'always' */
  callout: z.enum(['always', 'nonzero']).describe('always or nonzero'),
};

const siteAndPage = {
  /** Start in this folder (`'.'` is the project) instead of an empty scratch folder. */
  cwd: text.describe('the path of a folder'),
  /** Files, or folders whose contents, are copied into the scratch folder first. */
  files: texts.describe('a path, or a list of paths'),
  /** Bash that runs unseen at the start of each shell. */
  setup: scripts,
  /** Bash that runs unseen when the page ends, after a failure too. */
  teardown: scripts,
  /** Programs without which the page does not run. */
  requires: texts.describe('the name of a program, or a list of them'),
  /** Languages whose fence, right after a block, is that block's written output. */
  outputFences: texts.describe('a language such as output, or a list of them'),
  /** Fix git's dates and identity, and hide the builder's account and host. @default false */
  stable: flag,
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
      pattern: writtenPattern,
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
  /** Run each page in a new container of this image, with Docker or Podman. No page can then widen what it gets. */
  container: container
    .refine((value) => !value || (value.image ?? value.build) !== undefined)
    .describe(CONTAINER_FORMS),
  /** How many pages run at once. By default the number of cores, and at least 4. */
  concurrency: count,
  /** The bash to use: a name on `PATH`, or a path. @default 'bash' */
  shell: text.describe('the name or path of bash'),
  /** The project root. By default Astro's root, or else the working directory. */
  root: z.union([text, z.instanceof(URL)]).describe('the path of a folder'),
  /** Where results are kept. @default 'node_modules/.cache/astro-bash-exec/results' */
  cacheDir: text.describe('the path of a folder'),
  /** Run every shell fence that does not say `exec=false`: on all pages, or on those that match globs. @default false */
  auto: z.union([z.boolean(), texts]).describe('true, false, or globs of pages'),
  /** The card's words: `'auto'` for the page's language, a map of words, or such maps by language. */
  labels: z
    .union([z.literal('auto'), labels, z.record(z.string().regex(/^[a-z]{2,3}(?:-\w+)*$/), labels)])
    .describe(`'auto', a map with any of ${LABEL_NAMES.join(', ')}, or such maps by language`),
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
  /** The file whose text an empty fence has. `./` and `../` start at the page. */
  file: text.describe('the path of a file, such as file=./demo.sh'),
  /** Programs without which this block is left out. */
  requires: texts
    .transform((lists) => lists.flatMap((list) => list.split(/[\s,]+/)).filter(Boolean))
    .describe('the name of a program, or several with commas between'),
  /** A side trip that leaves no trace. Blocks with the same name go on from each other. */
  fork: z.union([z.boolean(), text]).describe('fork, or a name such as fork=pnpm'),
  /** What to type when a question appears. */
  answer: z.array(answer).describe('a question, then " => ", then what to type: answer="Name: => shop"'),
  /** Type the lines behind a program's own prompt into it. */
  repl: z.union([z.boolean(), pattern]).describe('repl, or a prompt such as repl="calc> "'),
  /** The editor that the block above opens saves this text. */
  edit: flag,
  /** Run the block again until it passes, for this long. */
  retry: timeLimit,
  /** Highlight the output as this language. */
  output: z
    .string()
    .regex(/^[\w#+.-]+$/)
    .describe('a language, such as output=json'),
  /** `false` makes the page run every time. */
  cache: flag,
};

export const siteSchema = z.strictObject(siteFields).partial();
export const pageSchema = z
  .strictObject({
    ...everyLevel,
    ...siteAndPage,
    cache: flag,
    auto: flag,
    /** Run this page in a new container of this image, with Docker or Podman. */
    container: container.describe(CONTAINER_FORMS),
    /** Go on from the end of this page. */
    after: text.describe('the path of a page, such as ./install.md'),
  })
  .partial();
export const blockSchema = z.strictObject(blockFields).partial();

/** The options for a whole site. */
export type Options = { [Name in keyof typeof siteFields]?: z.input<(typeof siteFields)[Name]> };
/** The options under `exec` in a page's frontmatter, as they are written. */
export type WrittenPageOptions = z.input<typeof pageSchema>;
export type SiteOptions = z.output<typeof siteSchema>;
export type PageOptions = z.output<typeof pageSchema>;
export type BlockOptions = z.output<typeof blockSchema>;
export type LabelName = (typeof LABEL_NAMES)[number];
export type Pattern = string | RegExp;
