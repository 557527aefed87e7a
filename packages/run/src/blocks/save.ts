import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { isInside, type Plan, type Project, readText, realPath } from '#page';
import type { Workspace } from '../world/workspace.js';
import { permitWrite } from './overwrite.js';

interface Destination {
  plan: Plan;
  project: Project;
  workspace: Workspace;
  /** The shell's current folder, unless it is gone. */
  folder: string | undefined;
}

/** Write a `save` block. Throws with a message for the author if it may not. */
export function saveFile(
  path: string,
  source: string,
  { plan, project, workspace, folder }: Destination,
): void {
  if (!folder)
    throw new Error(
      "`save` cannot find the shell's current folder. If the page removed it, `cd` to another one first.",
    );
  const expanded = path.replace(/^~(?=\/)/, () => workspace.env.HOME ?? workspace.home);
  const target = realPath(resolve(folder, expanded));
  const content = `${source}\n`;
  try {
    permitWrite({ option: 'save', path, target, content }, plan, project, workspace);
    // A watcher would take the same text for a change.
    if (isInside(target, workspace.folder) || readText(target) !== content) write(target, content);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (!code) throw error;
    throw new Error(
      `\`save\` could not write "${path}" (${code}). Check that its folders can be made and written.`,
    );
  }
}

function write(target: string, content: string): void {
  mkdirSync(dirname(target), { recursive: true });
  writeFileSync(target, content);
}
