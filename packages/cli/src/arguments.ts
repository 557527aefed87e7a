import { parseArgs } from 'node:util';
import { type HostSettings, OptionsError, parseCacheMode } from '#core';

export const HELP = `Run the \`bash exec\` blocks of Markdown and MDX pages, without building a site.

Usage
  astro-bash-exec check [paths or globs]   Run pages. With no path: the site's source folder,
                                           or the working directory if there is no Astro config
  astro-bash-exec update [paths or globs]  Run pages, and rewrite the written output that differs
  astro-bash-exec cache clear              Remove every cached result
  astro-bash-exec cache prune              Remove the cached results that no page uses

Flags
  --reporter <name>    pretty (the default), json, junit or github
  --cache <mode>       true, false, refresh or frozen
  --shard <i/n>        Run only the i-th of n equal shares of the pages
  --concurrency <n>    How many pages run at once
  --strict             Fail on hidden failures instead of warning
  --list               Show what would run, and run nothing
  --twice              Run each page twice, and fail on output that differs
  --dry-run            With update: print the diff, write nothing, and exit 1 if there is one
  --exit-codes         With update: record unexpected exit codes too
  --verbose            Show output as it comes, and why each page ran
  --config <file>      A module whose default export is the options, in place of astro.config.*
  -h, --help           Show this help
  -v, --version        Show the version

Exit codes
  0 passed, 1 failed, 2 wrong use or no page found
`;

const REPORTERS = ['pretty', 'json', 'junit', 'github'] as const;

export interface Arguments {
  command: 'check' | 'update' | 'clear' | 'prune' | 'help' | 'version';
  paths: string[];
  reporter: (typeof REPORTERS)[number];
  cache: HostSettings['cache'];
  shard: { index: number; count: number };
  concurrency: number | undefined;
  strict: boolean;
  list: boolean;
  twice: boolean;
  dryRun: boolean;
  exitCodes: boolean;
  verbose: boolean;
  config: string | undefined;
}

/** Throws an `OptionsError` on wrong use. */
export function readArguments(args: string[]): Arguments {
  const { values, positionals } = parse(args);
  const reporter = REPORTERS.find((name) => name === values.reporter);
  if (!reporter)
    throw new OptionsError(`--reporter cannot be '${values.reporter}'. Use ${REPORTERS.join(', ')}.`);
  const [index = 0, count = 0] = /^\d+\/\d+$/.test(values.shard) ? values.shard.split('/').map(Number) : [];
  if (index < 1 || index > count) {
    throw new OptionsError(`--shard cannot be '${values.shard}'. Use i/n with i from 1 to n, such as 2/4.`);
  }
  if (values.concurrency !== undefined && !/^[1-9]\d*$/.test(values.concurrency)) {
    throw new OptionsError(`--concurrency cannot be '${values.concurrency}'. Use a whole number above 0.`);
  }
  const command = values.help ? 'help' : values.version ? 'version' : readCommand(positionals);
  // Ignoring `--list` or `--dry-run` would do what the user asked us not to.
  const misplaced =
    command === 'update' ? (['list', 'twice'] as const) : (['dry-run', 'exit-codes'] as const);
  const flag =
    misplaced.find((name) => values[name]) ?? (command === 'update' && reporter !== 'pretty' && 'reporter');
  if (flag && command !== 'help')
    throw new OptionsError(`--${flag} works only with \`${command === 'update' ? 'check' : 'update'}\`.`);
  if (values.twice && (values.cache ?? process.env.BASH_EXEC_CACHE) === 'frozen')
    throw new OptionsError(
      '--twice has to run the pages, which a frozen cache rules out. Leave out one of them.',
    );
  return {
    command,
    twice: values.twice,
    dryRun: values['dry-run'],
    exitCodes: values['exit-codes'],
    paths: positionals.slice(1),
    reporter,
    cache: values.cache === undefined ? undefined : parseCacheMode(values.cache, '--cache'),
    shard: { index, count },
    concurrency: values.concurrency === undefined ? undefined : Number(values.concurrency),
    strict: values.strict,
    list: values.list,
    verbose: values.verbose,
    config: values.config,
  };
}

function readCommand([command, ...rest]: string[]): Arguments['command'] {
  if (command === 'check' || command === 'update' || command === 'help') return command;
  const action = rest.join(' ');
  if (command === 'cache' && (action === 'clear' || action === 'prune')) return action;
  if (command === 'cache') throw new OptionsError('`cache` takes one word: clear or prune.');
  const cause = command === undefined ? 'No command was given.' : `'${command}' is not a command.`;
  throw new OptionsError(
    `${cause} Use \`check [paths]\`, \`update [paths]\`, \`cache clear\` or \`cache prune\`, or see --help.`,
  );
}

function parse(args: string[]) {
  try {
    return parseArgs({
      args,
      allowPositionals: true,
      options: {
        reporter: { type: 'string', default: 'pretty' },
        cache: { type: 'string' },
        shard: { type: 'string', default: '1/1' },
        concurrency: { type: 'string' },
        strict: { type: 'boolean', default: false },
        list: { type: 'boolean', default: false },
        twice: { type: 'boolean', default: false },
        'dry-run': { type: 'boolean', default: false },
        'exit-codes': { type: 'boolean', default: false },
        verbose: { type: 'boolean', default: false },
        config: { type: 'string' },
        help: { type: 'boolean', short: 'h' },
        version: { type: 'boolean', short: 'v' },
      },
    });
  } catch (error) {
    throw new OptionsError(`${(error as Error).message.split(/\.\s/)[0]}. See --help for the flags.`);
  }
}
