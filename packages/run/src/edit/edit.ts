import { realpathSync } from 'node:fs';
import { basename, dirname, isAbsolute, join } from 'node:path';
import { realPath, type Stop } from '#page';
import { permitWrite } from '../blocks/overwrite.js';
import type { Layer } from '../blocks/task.js';
import { EDITORS } from '../world/editor.js';
import { Editors, type Request } from './editors.js';

// Git writes these anew for the editor each time, so they hold nothing of the author's.
const GIT_DRAFT =
  /\/\.git\/(?:.+\/)?(?:[A-Z_]+MSG|EDIT_DESCRIPTION|git-rebase-todo|ADD_EDIT\.patch|addp-hunk-edit\.diff)$/;

/** `edit`: each editor that a block opens saves the text of the next `edit` block below it. */
export const editing: Layer = async (task, next) => {
  const { edits, settings } = task.block;
  if (settings.edit) return { commands: [], exitCode: null };
  if (!edits) return next(task);
  const { workspace, project } = task.shells;
  const texts = edits.map((text) => text && `${text}\n`);
  const edited: string[] = [];
  let refused: Stop | undefined;

  const editors = await Editors.install(texts, workspace, (request) => {
    const { index, path } = request;
    try {
      const target = locate(request);
      if (!GIT_DRAFT.test(target))
        permitWrite(
          { option: 'edit', path, target, content: texts[index] ?? '' },
          task.plan,
          project,
          workspace,
        );
      edited[index] = workspace.display.mask(isAbsolute(path) ? basename(path) : path);
      return true;
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      const unreachable = `\`edit\` could not write "${path}" (${code}). An editor makes no folders, so make them first.`;
      refused ??= { rule: 'cannot-run', message: workspace.display.mask(code ? unreachable : message) };
      return false;
    }
  });
  let unused = 0;
  const run = await next(task).finally(() => {
    unused = editors.close();
  });

  if (refused) return { ...run, stop: refused };
  if (unused === 0 || run.stop) return { ...run, edited };
  const message = `This block saved ${edits.length - unused} of the ${edits.length} \`edit\` texts below it. Have it open $EDITOR or one of ${EDITORS.join(', ')} for each, or use \`save=path\`.`;
  return { ...run, refusal: { rule: 'edit', message } };
};

/** The system follows a link before it takes `..`, so the path must not be tidied first. */
function locate({ folder, path }: Request): string {
  const whole = isAbsolute(path) ? path : `${folder || '/dev/null'}/${path}`;
  return realPath(join(realpathSync.native(dirname(whole)), basename(whole)));
}
