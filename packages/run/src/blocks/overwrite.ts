import { lstatSync } from 'node:fs';
import { join } from 'node:path';
import { digest, isInside, type Plan, type Project, readJson, readText, writeNote } from '#page';
import type { Workspace } from '../world/workspace.js';

export interface Write {
  option: 'save' | 'edit';
  /** As the page gave it. */
  path: string;
  /** Absolute, with no link in it that leads anywhere. */
  target: string;
  content: string;
}

const CURES = {
  save: 'Pick another path, remove the file, or take out `cwd` to work in a scratch folder.',
  edit: 'To edit a copy, take out `cwd` and name the file in `files`. If it is left over, remove it.',
};

/** The guard of `save` and `edit`. Throws with a message for the author, unless the write may go ahead. */
export function permitWrite(
  { option, path, target, content }: Write,
  plan: Plan,
  { stateFolder }: Project,
  { home, temporary, start }: Workspace,
): void {
  const isScratch = [home, temporary].some((own) => isInside(target, own));
  const existing = lstatSync(target, { throwIfNoEntry: false });
  // A link that is left after resolving points at nothing yet, and writing through it could land anywhere.
  if ((!isScratch && !isInside(target, start)) || existing?.isSymbolicLink()) {
    throw new Error(
      `\`${option}\` will not write "${path}", which is outside the page's folder. Use a path inside it.`,
    );
  }
  if (existing && !existing.isFile())
    throw new Error(`\`${option}\` cannot write "${path}", which is not a file. Pick another path.`);
  if (isScratch) return;

  // Among the author's files, only what this page saved, and nobody has changed since, may be replaced.
  const present = existing && readText(target);
  if (present === content) return;
  // A series can be run up to any of its pages, so it writes under the name of its first.
  const notes = [...(plan.earlier ?? []), plan].map(({ name }) =>
    join(stateFolder, 'saved', `${digest([name, target])}.json`),
  );
  if (existing && !notes.some((note) => readJson(note) === digest(present ?? null))) {
    throw new Error(
      `\`${option}\` will not overwrite "${path}", which already exists and was not saved by this page. ${CURES[option]}`,
    );
  }
  writeNote(notes[0] as string, digest(content));
}
