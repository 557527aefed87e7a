import * as is from '../shape/is.js';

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

function listOf<Written, Read>(item: is.Shape<Written, Read>): is.Shape<Written | Written[], Read[]> {
  return is.union(item, is.array(item)).transform((value) => [value].flat() as Read[]);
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

const text = is.string.refine((value) => value !== '' && !value.includes('\0'));
const texts = listOf(text);
const flag = is.boolean.describe('true or false');
const count = is.int(1).describe('a whole number above 0');
const duration = is
  .union(is.string, is.number)
  .transform(toMilliseconds)
  .refine((ms) => ms > 0);
const timeLimit = duration
  .transform((ms) => Math.min(ms, LONGEST_TIMEOUT_MS))
  .describe('a time above 0, such as 500ms, 30s or 2m');
const pattern = is.union(text, is.instanceOf(RegExp));
const patterns = listOf(pattern).describe('"some text" or a /regex/');
const writtenPattern = is.union(
  text.refine(parses).transform((value) => parseRegexLiteral(value) ?? value),
  is.instanceOf(RegExp),
);
const scripts = texts.describe('bash source, or a list of it');
const labels = is.record(is.oneOf(...LABEL_NAMES), text);
const answer = text.transform(splitAnswer).refine((parts) => parts !== undefined);
const image = is.matching(IMAGE_NAME);
const containerFields = is.someOf({
  /** The name of an image, such as `'debian:12'`. */
  image,
  /** The path of a Dockerfile, which is built in its own folder. */
  build: text,
  /** `false` leaves only the container's own loopback. @default true */
  network: flag,
});
const container = is
  .union(is.oneOf(false), image, containerFields)
  .transform((value): false | is.Output<typeof containerFields> =>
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
  match: is
    .union(is.boolean, is.oneOf('exact', 'unordered', 'exact,unordered', 'unordered,exact'))
    .describe('true, false, exact, unordered or exact,unordered'),
  /** `'nonzero'` leaves out the callout under a block that simply exits with 0. @default 'always' */
  callout: is.oneOf('always', 'nonzero').describe('always or nonzero'),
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
  env: is
    .record(
      is.matching(VARIABLE_NAME),
      is.union(is.matching(/^[^\0]*$/), is.number, is.boolean).transform(String),
    )
    .describe('a map from variable names to text, numbers or booleans'),
  /** Names, or `PREFIX_*`, of the variables to let through from the build's environment. */
  passEnv: listOf(is.matching(/^(?:[A-Za-z_]\w*\*?|\*)$/)).describe(
    'a variable name or PREFIX_*, or a list of them',
  ),
  /** Folders to put in front of `PATH`. */
  path: listOf(text.refine((path) => !path.includes(':'))).describe('a folder, or a list of folders'),
  /** Rules that rewrite what varies from run to run. */
  replace: listOf(
    is.strictObject({
      /** Text to find, or a regex. A string such as `'/\\d+ms/'` is a regex too. */
      pattern: writtenPattern,
      /** What to show instead. After a regex, `$1` and `$&` work. */
      with: is.union(is.string, is.number).transform(String),
    }),
  ).describe('{ pattern, with }, or a list of them, where pattern is text or a valid regex'),
  /** Send output to a real pseudo-terminal, so that tools colour and lay it out. @default false */
  tty: flag,
  /** The width of the terminal. @default 80 */
  columns: is.int(1, 2000).describe('a whole number from 1 to 2000'),
  /** Never run beside another serial page. By default, on with `cwd` or `background`. */
  serial: flag,
  /** In `astro dev`, keep a shell ready just before the block being edited. @default true */
  resume: flag,
  /** Run again once results are this old: `'12h'`, `'7d'`, or `false`. By default a day, for a page that uses the network. */
  maxAge: is.union(is.oneOf(false), duration).describe('a time above 0, such as 12h or 7d, or false'),
};

const siteFields = {
  ...everyLevel,
  ...siteAndPage,
  /** `false` always runs, `'refresh'` runs and stores everything, `'frozen'` never runs. @default true */
  cache: is.union(is.boolean, is.oneOf('refresh', 'frozen')).describe("true, false, 'refresh' or 'frozen'"),
  /** Run each page in a new container of this image, with Docker or Podman. No page can then widen what it gets. */
  container: container
    .refine((value) => !value || (value.image ?? value.build) !== undefined)
    .describe(CONTAINER_FORMS),
  /** How many pages run at once. By default the number of cores, and at least 4. */
  concurrency: count,
  /** The bash to use: a name on `PATH`, or a path. @default 'bash' */
  shell: text.describe('the name or path of bash'),
  /** The project root. By default Astro's root, or else the working directory. */
  root: is.union(text, is.instanceOf(URL)).describe('the path of a folder'),
  /** Where results are kept. @default 'node_modules/.cache/astro-bash-exec/results' */
  cacheDir: text.describe('the path of a folder'),
  /** Run every shell fence that does not say `exec=false`: on all pages, or on those that match globs. @default false */
  auto: is.union(is.boolean, texts).describe('true, false, or globs of pages'),
  /** The card's words: `'auto'` for the page's language, a map of words, or such maps by language. */
  labels: is
    .union(is.oneOf('auto'), labels, is.record(is.matching(/^[a-z]{2,3}(?:-\w+)*$/), labels))
    .describe(`'auto', a map with any of ${LABEL_NAMES.join(', ')}, or such maps by language`),
  /** Add the stylesheet. @default true */
  styles: flag,
  /** Whether the site's highlighter reads the `ansi` language, as Shiki does. Detected by default. */
  ansi: flag,
};

const blockFields = {
  ...everyLevel,
  /** The expected exit code: `1`, `0,1`, `nonzero` or `any`. @default 0 */
  exit: is
    .matching(/^(?:any|nonzero|\d+(?:, *\d+)*)$/)
    .transform((value) => (value === 'any' || value === 'nonzero' ? value : value.split(',').map(Number)))
    .refine((value) => typeof value === 'string' || value.every((code) => code <= 255))
    .describe('a code from 0 to 255, a list such as 0,1, nonzero or any'),
  /** Leave out the block, its `source` or its `output`. It still runs and is still checked. */
  hide: is.union(is.boolean, is.oneOf('source', 'output')).describe('hide, hide=source or hide=output'),
  /** What the output must contain. */
  expect: patterns,
  /** What the output must not contain. The first match stops the block. */
  forbid: patterns,
  /** Text for the block to read. */
  stdin: is.string.describe('text in quotes, such as stdin="yes\\n"'),
  /** The name of another shell on the same page. */
  session: text.describe('a name, such as session=client'),
  /** Let the page go on while this block keeps running. @default false */
  background: flag,
  /** With `background`: the output or the loopback port to wait for. */
  ready: is.union(is.int(1, 65_535), pattern).describe('"some text", a /regex/ or a port from 1 to 65535'),
  /** Write the block to this file instead of running it. */
  save: text.refine((path) => !path.endsWith('/')).describe('the path of a file, such as save=config.json'),
  /** The file whose text an empty fence has. `./` and `../` start at the page. */
  file: text.describe('the path of a file, such as file=./demo.sh'),
  /** Programs without which this block is left out. */
  requires: texts
    .transform((lists) => lists.flatMap((list) => list.split(/[\s,]+/)).filter(Boolean))
    .describe('the name of a program, or several with commas between'),
  /** A side trip that leaves no trace. Blocks with the same name go on from each other. */
  fork: is.union(is.boolean, text).describe('fork, or a name such as fork=pnpm'),
  /** What to type when a question appears. */
  answer: is.array(answer).describe('a question, then " => ", then what to type: answer="Name: => shop"'),
  /** Type the lines behind a program's own prompt into it. */
  repl: is.union(is.boolean, pattern).describe('repl, or a prompt such as repl="calc> "'),
  /** The editor that the block above opens saves this text. */
  edit: flag,
  /** Run the block again until it passes, for this long. */
  retry: timeLimit,
  /** Highlight the output as this language. */
  output: is.matching(/^[\w#+.-]+$/).describe('a language, such as output=json'),
  /** `false` makes the page run every time. */
  cache: flag,
};

export const siteSchema = is.someOf(siteFields);
export const pageSchema = is.someOf({
  ...everyLevel,
  ...siteAndPage,
  cache: flag,
  auto: flag,
  /** Run this page in a new container of this image, with Docker or Podman. */
  container: container.describe(CONTAINER_FORMS),
  /** Go on from the end of this page. */
  after: text.describe('the path of a page, such as ./install.md'),
});
export const blockSchema = is.someOf(blockFields);

/** The options for a whole site. */
export type Options = { [Name in keyof typeof siteFields]?: is.Input<(typeof siteFields)[Name]> };
/** The options under `exec` in a page's frontmatter, as they are written. */
export type WrittenPageOptions = is.Input<typeof pageSchema>;
export type SiteOptions = is.Output<typeof siteSchema>;
export type PageOptions = is.Output<typeof pageSchema>;
export type BlockOptions = is.Output<typeof blockSchema>;
export type LabelName = (typeof LABEL_NAMES)[number];
export type Pattern = string | RegExp;
