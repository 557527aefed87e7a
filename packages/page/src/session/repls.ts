import type { Pattern } from '../options/schema.js';

/** A program that is typed into. */
export interface Repl {
  first: Pattern;
  /** The prompt with which it asks for more of a statement. */
  more?: RegExp;
  /** The line with which it reports an error. */
  error?: RegExp;
  /** What stands for its prompts in a cache key, where they have been widened since that was first stored. */
  stored?: Pattern[];
  hasBlocks?: true;
}

export const REPLS = {
  python: {
    first: />>> /,
    more: /\.\.\. /,
    hasBlocks: true,
    error: /^(?:Traceback \(most recent call last\):|[\w.]*(?:Error|Exception)(?::|$))/,
  },
  sqlite3: {
    first: /sqlite> /,
    more: / *\S{0,3} *\.\.\.> /,
    error: /^(?:Parse error|Runtime error|Error)\b.*:/,
    stored: [/sqlite> /, / *(?:\S{0,2} *)\.\.\.> /],
  },
  psql: {
    first: /[\w-]+[=^][*!?]?[#>] /,
    more: /(?:[\w-]+[-'"($*][*!?]?[#>]|>>) /,
    error: /^(?:ERROR|FATAL): |^invalid command \\/,
    stored: [/[\w-]+=[*!]?[#>] /, /[\w-]+[-'"($][*!]?[#>] /],
  },
  redis: { first: /(?:[\w.-]+:\d+|redis)(?:\[\d+\])?(?:\(TX\))?> /, error: /^\(error\) / },
  irb: {
    first: /irb\([^)]*\):\d+(?::\d+)?[>*"'\]/`] /,
    error: /\((?:\w+::)*\w*(?:Error|Exception)\)$/,
    stored: [/irb\([^)]*\):\d+(?::\d+)?[>*"'] /],
  },
  // A promise that is rejected is reported behind the next prompt.
  node: { first: /> /, more: /(?:\.{3,}|\|) /, error: /^(?:> )?Uncaught\b/ },
} satisfies Record<string, Repl>;

/** The prompt that it really shows has another host and folder than the one in the page. */
export const INNER_SHELL = {
  first: /(?:(?:.*[^#])?[$#]|(?:.* )?[%❯]) /,
  more: /[a-z ]*> /,
  // Its commands' exit codes are not seen, so this is how programs most often report a failure.
  error:
    /: (?:command not found|not found$|No such file or directory|Permission denied|syntax error|cannot |(?:invalid|unrecognized) option)|^(?:fatal|error|ERROR|E|npm error):? |^Traceback \(/,
} satisfies Repl;
