import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Statement, SyntaxNode } from 'unbash';
import { bodiesOf, canWrap, isLoop } from '../syntax/nodes.js';
import { onOneLine, quote } from '../syntax/quote.js';
import { describingCode, lastDescription } from './state.js';

/**
 * A shell can end with no chance to say where it was: by `exec`, by KILL, or with an EXIT trap that is the page's.
 * So it writes that down after each command, and between the commands of one line.
 */
export class StateLog {
  /** Adds to the log as it expands to nothing. In a redirection, that leaves `$?`, `$_` and PIPESTATUS alone. */
  readonly word: string;
  readonly #path: string;
  #latest: string | undefined;

  constructor(folder: string) {
    this.#path = join(folder, 'state');
    writeFileSync(this.#path, '');
    // The offset is only there to send a trace to stderr, wherever the page had it go.
    const silent = '2>"/dev/null${0:BASH_XTRACEFD=2:0}"';
    this.word = onOneLine(`"$({ ${describingCode(folder)};} >>${quote(this.#path)} ${silent})"`);
  }

  /** Call when a command has finished. If the shell could not describe itself then, an older state is no answer. */
  collect(): void {
    this.#latest = this.#read();
    try {
      writeFileSync(this.#path, '');
    } catch {
      // The page has removed the folder.
    }
  }

  /** The last description, as it was printed. */
  latest(): string | undefined {
    return this.#read() ?? this.#latest;
  }

  #read(): string | undefined {
    try {
      return lastDescription(readFileSync(this.#path, 'utf8'))?.printed;
    } catch {
      return undefined;
    }
  }
}

/** The parts of a line that start after another has finished in the shell itself. A loop is one part, to keep it quick. */
export function listLaterParts(statements: readonly Statement[], source: string): SyntaxNode[] {
  const partsOf = ({ command, background }: Statement): SyntaxNode[] =>
    background
      ? []
      : (command.type === 'AndOr' ? command.commands : [command]).flatMap((part) => {
          const inner = part.type === 'Redirected' ? part.command : part;
          const isWhole = inner.type === 'Subshell' || inner.type === 'Select' || isLoop(inner);
          return [part, ...(isWhole ? [] : bodiesOf(inner).flat().flatMap(partsOf))];
        });
  return statements
    .flatMap(partsOf)
    .slice(1)
    .filter((part) => canWrap(part, source));
}
