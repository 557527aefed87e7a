import { readFileSync, writeFileSync } from 'node:fs';

const HELP = `Run the \`bash exec\` blocks of Markdown and MDX pages, without building a site.

Usage
  astro-bash-exec adopt [paths or globs]   Try the shell fences that nobody marked, and mark those that work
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
  --twice              With check: run each page twice, and fail on output that differs
  --watch              With check: run a page again when it, or what it depends on, changes
  --yes                With adopt: do not ask before running
  --dry-run            With update: print the diff, write nothing, and exit 1 if there is one
  --exit-codes         With update: record unexpected exit codes too
  --verbose            Show output as it comes, and why each page ran or what it depends on
  --config <file>      A module whose default is the options, in place of the site's
                       config or bash-exec.config.*
  -h, --help           Show this help
  -v, --version        Show the version

Exit codes
  0 passed, 1 failed, 2 wrong use or no page found
`;

/** Returns the exit code. */
export function printAbout(topic: 'help' | 'version'): number {
  const { version } = JSON.parse(readFileSync(new URL('../../../package.json', import.meta.url), 'utf8'));
  try {
    // Setting up `process.stdout` would take longer than all the rest.
    writeFileSync(1, topic === 'help' ? HELP : `${version}\n`);
  } catch {
    // The reader has gone, as `head` does.
  }
  return 0;
}
