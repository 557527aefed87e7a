import { accountIn, type TypedLine, type Typing } from '#page';
import { END_OF_FILE, ENTER } from './keys.js';

// Inside an open statement, a first end-of-file only closes that. An inner shell may hold others.
const MOST_ENDS = 3;
// Python 3.13 indents a line by itself.
const CLEAR_LINE = '\x15';

/** The lines for one program, given out as its prompts come. */
export class ReplScript {
  readonly typing: Typing;
  /** Those that have not been typed. */
  readonly left: TypedLine[];
  /** The line that we would not type, because the prompt was still that of another shell. */
  astray: TypedLine | undefined;
  /** The lines ran out in the middle of a statement. */
  isOpen = false;
  /** For each prompt that the screen has shown, the inner shell of the page that it stood for. */
  readonly #shells = new Map<string, string>();
  #ends = 0;
  #hasClosed = false;

  constructor(typing: Typing) {
    this.typing = typing;
    this.left = [...typing.typed];
  }

  get isOver(): boolean {
    return this.#ends >= MOST_ENDS + new Set(this.#shells.values()).size;
  }

  /** The keys for this prompt: in one piece, as if pasted, so that no suggestion is taken along with the Enter. */
  next(prompt: string): string {
    const [line] = this.left;
    const { hasBlocks, more } = this.typing;
    const wantsMore = more?.exec(`${prompt.trimEnd()} `)?.index === 0;
    const isInBlock = hasBlocks === true && wantsMore;
    const clear = isInBlock ? CLEAR_LINE : '';
    this.#hasClosed = isInBlock && !line?.isMore && !this.#hasClosed;
    if (this.#hasClosed) return clear + ENTER;
    if (line?.shell !== undefined && !line.isMore && !this.astray) {
      const shown = accountIn(prompt) ?? prompt.trim();
      if ((this.#shells.get(shown) ?? line.shell) === line.shell) this.#shells.set(shown, line.shell);
      else this.astray = line;
    }
    if (line && !this.astray) return clear + this.left.shift()?.text + ENTER;
    this.isOpen ||= wantsMore;
    this.#ends++;
    return END_OF_FILE;
  }
}
