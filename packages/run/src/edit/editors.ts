import {
  closeSync,
  constants,
  mkdirSync,
  openSync,
  readdirSync,
  rmSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import { join } from 'node:path';
import { readText } from '#page';
import { quote } from '#shell';
import { EDITORS, REFUSE_TO_EDIT } from '../world/editor.js';
import { GLOBAL_PREFIX } from '../world/npm.js';
import { writeScripts } from '../world/stand-ins.js';
import type { Workspace } from '../world/workspace.js';

const POLL_MS = 5;

/** An editor is about to save the text of this index. */
export interface Request {
  index: number;
  /** Its current folder, which is empty if that is gone. */
  folder: string;
  path: string;
}

/** Stand-ins for editors, each of which saves the next text. They ask first, and write as the page's own commands do. */
export class Editors {
  readonly #folder: string;
  readonly #answers: number;
  readonly #timer: NodeJS.Timeout;
  #answered = 0;

  private constructor(folder: string, permits: (request: Request) => boolean) {
    this.#folder = folder;
    this.#answers = openSync(join(folder, 'answers'), constants.O_RDWR);
    this.#timer = setInterval(() => this.#answer(permits), POLL_MS);
  }

  static async install(
    texts: string[],
    workspace: Workspace,
    permits: (request: Request) => boolean,
  ): Promise<Editors> {
    const folder = join(workspace.folder, 'edits');
    mkdirSync(join(folder, 'texts'), { recursive: true });
    for (const [index, text] of texts.entries())
      writeFileSync(join(folder, 'texts', String(index).padStart(5, '0')), text);
    await workspace.scope.createFifo(join(folder, 'answers'));
    const bin = join(workspace.folder, GLOBAL_PREFIX, 'bin');
    const names = ['editor', ...EDITORS];
    // `npm link` may have put a link to a file of the project there.
    for (const name of names) rmSync(join(bin, name), { force: true });
    writeScripts(Object.fromEntries(names.map((name) => [name, standIn(quote(folder))])), bin);
    return new Editors(folder, permits);
  }

  /** Returns how many texts were not saved. */
  close(): number {
    clearInterval(this.#timer);
    closeSync(this.#answers);
    const unused = readdirSync(join(this.#folder, 'texts')).length;
    rmSync(this.#folder, { recursive: true });
    return unused;
  }

  #answer(permits: (request: Request) => boolean): void {
    const fields = (readText(join(this.#folder, 'requests')) ?? '').split('\0').slice(0, -1);
    for (; fields.length >= (this.#answered + 1) * 3; this.#answered++) {
      const [folder = '', path = '', index] = fields.slice(this.#answered * 3);
      const isPermitted = permits({ index: Number(index), folder: folder.slice(0, -1), path });
      writeSync(this.#answers, isPermitted ? 'yes\n' : 'no\n');
    }
  }
}

function standIn(folder: string): string {
  return String.raw`file=
for word; do case $word in -*|+*) ;; *) file=$word ;; esac; done
for text in ${folder}/texts/*; do
  [ -f "$text" ] || break
  [ -n "$file" ] || { echo 'The editor was given no file. Name the one to save.' >&2; exit 1; }
  { pwd -P; printf '\000%s\000%s\000' "$file" "${'$'}{text##*/}"; } >>${folder}/requests
  read -r answer <${folder}/answers
  [ "$answer" = yes ] && cat "$text" >"$file" && rm "$text"
  exit
done
${REFUSE_TO_EDIT}`;
}
