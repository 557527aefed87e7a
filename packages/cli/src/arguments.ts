import { parseArgs } from 'node:util';
import { type HostSettings, OptionsError, parseCacheMode } from '#core';

const REPORTERS = ['pretty', 'json', 'junit', 'github'] as const;

// Ignoring `--list` or `--dry-run` would do what the user asked us not to.
const REFUSED: Partial<Record<Arguments['command'], string>> = {
  adopt: 'twice watch dry-run exit-codes reporter shard',
  check: 'dry-run exit-codes yes',
  update: 'list twice watch yes reporter',
  clear: 'dry-run exit-codes list watch',
  prune: 'dry-run exit-codes list watch',
};
const OWNERS: Record<string, string> = { 'dry-run': 'update', 'exit-codes': 'update', yes: 'adopt' };

export interface Arguments {
  command: 'adopt' | 'check' | 'update' | 'clear' | 'prune' | 'help' | 'version';
  paths: string[];
  reporter: (typeof REPORTERS)[number];
  cache: HostSettings['cache'];
  shard: { index: number; count: number };
  concurrency: number | undefined;
  strict: boolean;
  list: boolean;
  twice: boolean;
  watch: boolean;
  yes: boolean;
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
  const given = { ...values, reporter: reporter !== 'pretty', shard: count > 1 };
  const findGiven = (flags = ''): string | undefined =>
    flags.split(' ').find((name) => given[name as 'list']);
  const flag = findGiven(REFUSED[command]);
  if (flag) throw new OptionsError(`--${flag} works only with \`${OWNERS[flag] ?? 'check'}\`.`);
  const clash = values.watch && findGiven('list twice reporter shard');
  if (clash) throw new OptionsError(`--watch does not work with --${clash}. Leave out one of them.`);
  if (values.twice && (values.cache ?? process.env.BASH_EXEC_CACHE) === 'frozen')
    throw new OptionsError(
      '--twice has to run the pages, which a frozen cache rules out. Leave out one of them.',
    );
  return {
    command,
    twice: values.twice,
    watch: values.watch,
    yes: values.yes,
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
  if (command === 'adopt' || command === 'check' || command === 'update' || command === 'help')
    return command;
  const action = rest.join(' ');
  if (command === 'cache' && (action === 'clear' || action === 'prune')) return action;
  if (command === 'cache') throw new OptionsError('`cache` takes one word: clear or prune.');
  const cause = command === undefined ? 'No command was given.' : `'${command}' is not a command.`;
  throw new OptionsError(
    `${cause} Use \`adopt [paths]\`, \`check [paths]\`, \`update [paths]\`, \`cache clear\` or \`cache prune\`, or see --help.`,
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
        watch: { type: 'boolean', default: false },
        yes: { type: 'boolean', short: 'y', default: false },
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
