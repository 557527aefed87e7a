import { lstatSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { digest, isInside, type Project, readJson, readText, realPath, writeNote } from '#page';
import type { Workspace } from '../world/workspace.js';

interface Destination {
  project: Project;
  workspace: Workspace;
  pageName: string;
  /** The shell's current folder, unless it is gone. */
  folder: string | undefined;
}

/** Write a `save` block. Throws with a message for the author if it may not. */
export function saveFile(
  path: string,
  source: string,
  { project, workspace, pageName, folder }: Destination,
): void {
  if (!folder)
    throw new Error("`save` cannot find the shell's current folder. Check that it was not removed.");
  const { home, temporary, start, env } = workspace;
  const target = realPath(
    resolve(
      folder,
      path.replace(/^~(?=\/)/, () => env.HOME ?? home),
    ),
  );
  const isScratch = [home, temporary].some((own) => isInside(target, own));
  const existing = lstatSync(target, { throwIfNoEntry: false });
  // A link that is left after resolving points at nothing yet, and writing through it could land anywhere.
  if ((!isScratch && !isInside(target, start)) || existing?.isSymbolicLink()) {
    throw new Error(
      `\`save\` will not write "${path}", which is outside the page's folder. Use a path inside it.`,
    );
  }
  if (existing && !existing.isFile())
    throw new Error(`\`save\` cannot write "${path}", which is not a file. Pick another path.`);

  const content = `${source}\n`;
  if (isScratch) {
    write(target, content, path);
    return;
  }

  // Among the author's files, only what this page saved, and nobody has changed since, may be replaced.
  const notePath = join(project.stateFolder, 'saved', `${digest([pageName, target])}.json`);
  const present = existing && readText(target);
  if (present === content) return;
  if (existing && readJson(notePath) !== digest(present ?? null)) {
    throw new Error(
      `\`save\` will not overwrite "${path}", which already exists and was not saved by this page. ` +
        'Pick another path, remove the file, or take out `cwd` to work in a scratch folder.',
    );
  }
  write(target, content, path);
  writeNote(notePath, digest(content));
}

function write(target: string, content: string, shownPath: string): void {
  try {
    mkdirSync(dirname(target), { recursive: true });
    writeFileSync(target, content);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new Error(
      `\`save\` could not write "${shownPath}" (${code}). Check that its folders can be made and written.`,
    );
  }
}
