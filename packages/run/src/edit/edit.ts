import { mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { quote } from '#shell';
import type { Layer } from '../blocks/task.js';
import { REFUSE_TO_EDIT } from '../world/editor.js';
import { GLOBAL_PREFIX } from '../world/npm.js';
import { writeScripts } from '../world/stand-ins.js';

const EDITORS = ['editor', 'nano', 'pico', 'vi', 'vim', 'nvim', 'emacs', 'code'];

/** `edit`: each editor that a block opens saves the text of the next `edit` block below it. */
export const editing: Layer = async (task, next) => {
  const { edits, settings } = task.block;
  if (settings.edit) return { commands: [], exitCode: null };
  if (!edits) return next(task);
  const folder = task.shells.workspace.folder;
  const queue = join(folder, 'edits');
  mkdirSync(queue, { recursive: true });
  for (const [index, text] of edits.entries())
    writeFileSync(join(queue, String(index).padStart(5, '0')), text === '' ? '' : `${text}\n`);
  const script = `file=
for word; do case $word in -*|+*) ;; *) file=$word ;; esac; done
for text in ${quote(queue)}/*; do
  [ -f "$text" ] || break
  [ -n "$file" ] || { echo 'The editor was given no file. Name the one to save.' >&2; exit 1; }
  cat "$text" >"$file" && rm "$text"
  exit
done
${REFUSE_TO_EDIT}`;
  writeScripts(Object.fromEntries(EDITORS.map((name) => [name, script])), join(folder, GLOBAL_PREFIX, 'bin'));

  const run = await next(task);
  const unused = readdirSync(queue).length;
  rmSync(queue, { recursive: true });
  if (unused === 0 || run.stop) return run;
  const message = `This block saved ${edits.length - unused} of the ${edits.length} \`edit\` texts below it. Have it open $EDITOR or one of ${EDITORS.slice(1).join(', ')} for each, or use \`save=path\`.`;
  return { ...run, refusal: { rule: 'edit', message } };
};
