import type { Connection } from '../protocol/connection.js';
import type { Status } from '../protocol/protocol.js';
import { quote } from '../syntax/quote.js';
import { splitCommands } from '../syntax/split.js';

// Bash keeps these itself.
const OWN_VARIABLES =
  /^(?:_|BASH(?:OPTS|PID|_(?:ARG[CV]0?|ALIASES|CMDS|COMMAND|LINENO|MONOSECONDS|REMATCH|SOURCE|SUBSHELL|VERSINFO|XTRACEFD))|DIRSTACK|EPOCH\w+|E?UID|FUNCNAME|GROUPS|HISTCMD|LINENO|PIPESTATUS|PPID|PWD|S?RANDOM|SECONDS|SHELLOPTS)$/;
const DIVIDER = '\0';

/**
 * Before 4.0, `declare -p` needs the names. The parts are in the order in which they can be read back.
 * `shopt` comes twice: functions may need extglob, and before 5.0 `set +o posix` turns aliases off.
 */
const DESCRIBE = String.raw`(
  \builtin printf 'builtin cd -- %q\n' "$PWD"
  \builtin shopt -p
  \builtin printf '\0'
  if ((BASH_VERSINFO > 3)); then \builtin declare -p
  else \builtin compgen -v | while IFS= \builtin read -r __name; do \builtin declare -p "$__name"; done; fi
  \builtin printf '\0'
  for ((__index = ${'$'}{#DIRSTACK[@]} - 1; __index > 0; __index--)); do
    \builtin printf 'builtin pushd -n -- %q\n' "${'$'}{DIRSTACK[__index]}"
  done
  \builtin declare -f
  \builtin umask -p
) || :
\builtin trap -p ERR
\builtin alias -p
\builtin set +o
\builtin shopt -p`;

/** What a second shell needs to go on as this one would: its folder, variables, functions, aliases and options. */
export interface ShellState {
  script: string;
  status: Status;
  /** The page's text that led to it. */
  sources: string[];
}

/** @param inherited The names in the environment that the second shell starts with. */
export async function describeState(connection: Connection, inherited: string[]): Promise<string> {
  const [head = '', listed = '', tail = ''] = (await connection.askItself(DESCRIBE)).split(DIVIDER);
  const variables = splitCommands(listed)
    .map(({ start, end }) => listed.slice(start, end))
    .filter((text) => !OWN_VARIABLES.test(/^declare \S+ (\w+)/.exec(text)?.[1] ?? '_'));
  const names = inherited.filter((name) => /^\w+$/.test(name) && !OWN_VARIABLES.test(name)).map(quote);
  return `${head}builtin unset ${names.join(' ')}\n${variables.join('')}${tail}`;
}
