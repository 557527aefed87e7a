// Code that the runner has bash run between a page's commands. All of it works in bash 3.2.

import { quote } from '../syntax/quote.js';
import { LINE_OPENER, SAVED_STDIN_FD } from './protocol.js';

/** Keeps marks and silent lines out of `history`, and so out of reach of `!!`. */
export const HIDE_FROM_HISTORY = `HISTIGNORE="\${HISTIGNORE:+$HISTIGNORE:}while { ?;} 2>>*:${LINE_OPENER}*"\n`;

/** Passing `$_` as the last argument leaves it as it was. */
export function sourceFile(path: string): string {
  return `! \\command . ${quote(path)} "$_"`;
}

export function attachStdin(path: string): string {
  return redirect(`${SAVED_STDIN_FD}<&0 <${quote(path)}`);
}

export function detachStdin(): string {
  return redirect(`<&${SAVED_STDIN_FD} ${SAVED_STDIN_FD}<&-`);
}

export function capture(builtin: string, path: string): string {
  return `! (\\builtin ${builtin} >|${quote(path)})`;
}

/** `command` gets past a function named `exec`. But before 4.2, in a sourced file, it wrecks the shell. */
function redirect(redirections: string): string {
  return `case $BASH_VERSION in [23].*|4.[01].*) \\exec ${redirections};; *) \\command exec ${redirections};; esac\n`;
}
