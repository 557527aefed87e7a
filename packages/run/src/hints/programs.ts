import { join } from 'node:path';
import { type BlockRun, NOT_FOUND, spansOf } from '#page';
import { EDITOR_CURE, EDITORS, NO_EDITOR } from '../world/editor.js';
import { isProgram } from '../world/programs.js';
import type { Failure, Hint } from './failure.js';

const NOT_EXECUTABLE = 126;
// As bash, dash and env say it.
const MISSING =
  /: (\w[\w.+-]*): (?:command )?not found$|\benv: ['‘]?(\w[\w.+-]*)['’]?: No such file or directory$/gm;
const OPENS_EDITOR = new RegExp(
  String.raw`(?:^|[;&|(])[ \t]*(?:sudo[ \t]+)?(${EDITORS.join('|')})(?:[ \t]+[-+]\S*)*[ \t]+[^-+\s;&|]`,
  'm',
);

export function findEditor({ block, run, output }: Failure): Hint[] {
  const editor = OPENS_EDITOR.exec(commandAtFault(block.script, run))?.[1];
  if (editor && !block.edits) {
    const text = `Nobody is there to type into \`${editor}\`. Put the file's text in a block below this one, and mark that \`exec edit\`.`;
    return [{ text, isCure: true }];
  }
  return output.includes(NO_EDITOR) ? [{ text: `${NO_EDITOR} ${EDITOR_CURE}`, isCure: true }] : [];
}

export function findMissingPrograms({ plan, run, output, project, workspace }: Failure): Hint[] {
  const codes = [run.exitCode, ...run.commands.map(({ exitCode }) => exitCode)];
  const unfit = /^bash: (\S*\/\S+): Permission denied$/m.exec(output)?.[1];
  if (unfit && codes.includes(NOT_EXECUTABLE))
    return [{ text: `${unfit} is not executable. Run \`chmod +x ${unfit}\` first.`, isCure: true }];

  const names = new Set([...output.matchAll(MISSING)].map(([, name, named]) => name ?? named ?? ''));
  const isCure = codes.includes(NOT_FOUND);
  return [...names].flatMap((name): Hint[] => {
    // Other programs say "not found" of other things.
    if (!isCure && !output.includes(`${name}: command not found`)) return [];
    if (isProgram(join(workspace.start, name)))
      return [
        { text: `\`${name}\` is in the page's folder, which is not on PATH. Write \`./${name}\`.`, isCure },
      ];
    const folder = ['bin', 'scripts', '.'].find((place) => isProgram(join(project.root, place, name)));
    if (folder) {
      const text = `\`${name}\` is in the project, but not on the page's PATH. Add \`path: ${folder}\`.`;
      return [{ text, isCure, isForFirstPage: true }];
    }
    const install = plan.settings.container
      ? 'Install it in the page, or name an image that has it.'
      : `Install it, or name its folder in \`path\`. To skip the page where it is missing, add \`requires: ${name}\`.`;
    return [{ text: `\`${name}\` is not on the page's PATH. ${install}`, isCure }];
  });
}

/** The text of the first command that failed or did not end. */
function commandAtFault(script: string, run: BlockRun): string {
  const span = spansOf(run)[run.commands.findIndex(({ exitCode }) => exitCode !== 0)];
  return span ? script.split('\n').slice(span.from, span.to).join('\n') : '';
}
