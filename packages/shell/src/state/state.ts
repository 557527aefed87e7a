import { accessSync, constants, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { quote } from '../syntax/quote.js';
import { splitCommands } from '../syntax/split.js';

// Bash keeps these itself.
const OWN_VARIABLES =
  /^(?:_|__status|BASH(?:OPTS|PID|_(?:ARG[CV]0?|ALIASES|CMDS|COMMAND|LINENO|MONOSECONDS|REMATCH|SOURCE|SUBSHELL|VERSINFO|XTRACEFD))|DIRSTACK|EPOCH\w+|E?UID|FUNCNAME|GROUPS|HISTCMD|LINENO|PIPESTATUS|PPID|PWD|S?RANDOM|SECONDS|SHELLOPTS)$/;
const BEGIN = '\0begin\0';
const END = '\0end\0';

/** Where a shell stood, and a script that gives another its variables, functions and aliases. */
export interface Description {
  /** Nothing if it is gone, or not known. */
  folder: string | undefined;
  script: string;
}

/**
 * Code for a subshell, which prints a description and ends with the `$?` that it began with.
 *
 * @param folder Gets a copy of the script, since bash could not read one in a package's archive.
 */
export function describingCode(folder: string): string {
  const path = join(folder, 'describe');
  writeFileSync(path, readFileSync(new URL('../../assets/describe-state.bash', import.meta.url)));
  // Whatever becomes of the script, the status has to be kept. In POSIX mode no function can stand in for `exit`.
  return `__status=$?;\\command . ${quote(path)}&&:;POSIXLY_CORRECT=1;\\exit "$__status"`;
}

/** The last description in `text` that was not cut short, and what follows it. */
export function lastDescription(text: string): { printed: string; rest: string } | undefined {
  const end = text.lastIndexOf(END);
  if (end === -1) return undefined;
  const printed = text.slice(text.lastIndexOf(BEGIN, end) + BEGIN.length, end);
  return { printed, rest: text.slice(end + END.length) };
}

/** @param inherited The names in the environment that the second shell starts with. */
export function readDescription(printed: string, inherited: string[]): Description {
  const [physical = '', logical = '', head = '', listed = '', tail = ''] = printed.split('\0');
  const variables = splitCommands(listed)
    .map(({ start, end }) => listed.slice(start, end))
    .filter((text) => !OWN_VARIABLES.test(/^declare \S+ (\w+)/.exec(text)?.[1] ?? '_'));
  const names = inherited.filter((name) => /^\w+$/.test(name) && !OWN_VARIABLES.test(name));
  return {
    // $PWD keeps the links that led there, but a page can set it to anything.
    folder: [logical, physical.slice(0, -1)].find((path) => leadsTo(path, physical.slice(0, -1))),
    script: `${head}builtin unset ${names.join(' ')}\n${variables.join('')}${tail}`,
  };
}

function leadsTo(path: string, physical: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return path.startsWith('/') && realpathSync.native(path) === realpathSync.native(physical);
  } catch {
    return false;
  }
}
