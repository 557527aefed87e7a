/**
 * The shell code that goes between a page's commands. Bash reads the page as its script file, so each
 * command runs as it would in a script, and this code has to leave no trace. All of it works in bash 3.2.
 *
 * It rests on one fact: a redirection that fails on a compound command prints the expanded word, yet
 * runs no command. So it is not traced, fires no trap, calls no function, and leaves `$_` and PIPESTATUS alone.
 */

import { onOneLine, quote } from '../syntax/quote.js';

/** The script's name. Bash starts its messages with it, and a child bash never does. */
export const SCRIPT_NAME = './bash';

// Clear of the descriptors a page is likely to use, and below any likely `ulimit -n`.
export const JOB_FD = 27;
export const SAVED_STDIN_FD = 28;
export const PROBE_FD = 29;

// Odd spacing that no page has, so that the echo of `set -v` can be told from the page's own.
export const LINE_OPENER = '{ \t{';
const PROBE_OPENER = '\t{ \t \t';
const LONGEST_PROBED_PIPELINE = 40;

export interface Status {
  code: number;
  /** PIPESTATUS, if it was asked for. */
  pipeline?: number[];
  /** BASH_XTRACEFD, if it was asked for and is set. */
  traceFd?: number;
}

export class Protocol {
  /** Quoted for bash. */
  readonly folder: string;
  readonly tag: string;

  readonly #onFinish: string;

  /**
   * @param folder Holds the pipe for marks, `m`, and the files that probes create.
   * @param onFinish A word to expand when a command has finished. It must give nothing.
   */
  constructor(folder: string, tag: string, onFinish = '') {
    this.#onFinish = onFinish;
    this.tag = tag;
    this.folder = onOneLine(quote(folder));
  }

  prelude(cwd: string): string {
    const enter = `cd -- ${quote(cwd)} || exit; unset OLDPWD; export OLDPWD`;
    const limits = `umask 022; ulimit -Sx ${this.tag} 2>/dev/null`;
    return `${enter}; ${limits}; shopt -s expand_aliases; ((BASH_VERSINFO < 5)) || BASH_ARGV0=bash; : bash\n`;
  }

  /**
   * Report `$?`, and set LINENO as if the page's text were all that bash had read. Leaves `$?` at 0.
   * Bash reads a pipe byte by byte, so each character here costs time on every command.
   *
   * @param linesRead How many of the page's lines came before.
   * @param restores Whether a `restore` line follows. By default, when `$?` is not 0.
   * @param hasChanged Whether anything has run that could change the shell.
   */
  mark(linesRead: number, detailed: boolean, restores?: boolean, hasChanged = true): string {
    // Not the shorter `!!$?`, which `set -H` would expand.
    const line = restores === undefined ? `${linesRead}-($?!=0)` : linesRead - Number(restores);
    const details = detailed ? '@${BASH_XTRACEFD-}@${PIPESTATUS[*]+${PIPESTATUS[*]/#/_}}' : '';
    return `while { :;} 2>>${this.folder}/m${hasChanged ? this.#onFinish : ''} <"/=$?${details}=$((LINENO=${line}))";do :;done\n`;
  }

  /** Make `$?` what it was before the marks, without setting off `set -e` or an ERR trap. */
  restore(status: Status): string {
    if (status.code === 0) return '';
    if (status.code === 1) return this.#silent('{ :;} </dev/null/x&&:', status);
    const { pipeline = [] } = status;
    const explainsCode = pipeline.findLast((code) => code !== 0) === status.code;
    return this.#silent(`${exitWith(explainsCode ? pipeline : [status.code])}&&:`, status);
  }

  /** Run `code`, which must succeed, unseen. Then put PIPESTATUS back. */
  aside(code: string, status: Status): string {
    const pipeline = status.pipeline?.length ? `;! ${exitWith(status.pipeline)}` : '';
    return this.#silent(code + pipeline, status);
  }

  /**
   * Text to put around a statement, so that starting it creates a file named for the status before it.
   * Unlike a mark this leaves `$?` alone, so it can go in the middle of a line.
   */
  probe(id: number, stages: number, background: boolean): [open: string, close: string] {
    const length = Math.min(stages + 1, LONGEST_PROBED_PIPELINE);
    const pipeline = Array.from({ length }, (_, index) => `_\${PIPESTATUS[${index}]-}`).join('');
    const file = `${this.folder}/"${id}_$?${pipeline}"`;
    const redirections = `${PROBE_FD}>>${file} ${PROBE_FD}>&-`;
    // A statement's `&` is also what parts it from the next, and that is now inside the braces.
    return [PROBE_OPENER, background ? `\t} ${redirections};` : `;} ${redirections}`];
  }

  /** Text to put around a part of a line, so that `onFinish` is expanded for the part before it. */
  checkpoint(): [open: string, close: string] {
    return [PROBE_OPENER, `;} ${PROBE_FD}>>${this.folder}/m${this.#onFinish} ${PROBE_FD}>&-`];
  }

  /** A whole command, with a terminal for its input and output. By opening it, bash also gets it as /dev/tty. */
  onTerminal(text: string, path: string): string {
    return `${PROBE_OPENER}${text}} 0<>${path} >&0 2>&0 #${this.folder}\n`;
  }

  #silent(code: string, { traceFd }: Status): string {
    const trace = traceFd !== undefined && traceFd > 2 ? ` ${traceFd}>/dev/null` : '';
    return `${LINE_OPENER} ${code};};} >/dev/null 2>&1${trace} #${this.folder}\n`;
  }
}

/** In POSIX mode no function of the page can stand in for `exit`, as one could for `builtin`. */
function exitWith(codes: number[]): string {
  return codes.map((code) => `(POSIXLY_CORRECT=1;\\exit ${code})`).join('|');
}

export function parseMark(text: string): Status | undefined {
  const match = /\/=(-?\d+)(?:@([^@]*)@(.*?))?=-?\d+\S* .*\n/s.exec(text);
  if (!match) return undefined;
  const [, code, traceFd, pipeline] = match;
  return {
    code: Number(code) & 255,
    pipeline:
      pipeline === undefined ? undefined : [...pipeline.matchAll(/_(\d+)/g)].map(([, n]) => Number(n)),
    traceFd: traceFd && /^\d+$/.test(traceFd) ? Number(traceFd) : undefined,
  };
}

export function parseProbe(fileName: string): [id: number, status: Status] {
  const [id = 0, code = 0, ...pipeline] = fileName.split('_').filter(Boolean).map(Number);
  return [id, { code: code & 255, pipeline }];
}
