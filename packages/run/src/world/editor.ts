import { join } from 'node:path';
import { quote } from '#shell';
import type { Variables } from './environment.js';
import type { StandIns } from './stand-ins.js';

const NAME = 'no-editor';

/** Those that an `edit` block stands in for. */
export const EDITORS = ['nano', 'pico', 'vi', 'vim', 'nvim', 'emacs', 'code'];

export const NO_EDITOR = 'No editor can open here.';
export const EDITOR_CURE =
  'Give the text in a flag, as in `git commit -m`, or in an `edit` block below this one.';
export const REFUSE_TO_EDIT = `echo ${quote(`${NO_EDITOR} ${EDITOR_CURE}`)} >&2; exit 1`;

/** A page that sets one of the two variables means it for programs that prefer the other too. */
export const editorStandIns: StandIns = {
  [NAME]: `for editor in "$VISUAL" "$EDITOR"; do
  case $editor in ''|*/${NAME}) ;; *) exec /bin/sh -c "$editor"' "$@"' editor "$@" ;; esac
done
[ ! -x "$page/usr/local/bin/editor" ] || exec "$page/usr/local/bin/editor" "$@"
${REFUSE_TO_EDIT}`,
};

/** @param folder The page's private folder. */
export function editorVariables(folder: string): Variables {
  return { EDITOR: join(folder, 'bin', NAME), VISUAL: join(folder, 'bin', NAME) };
}
