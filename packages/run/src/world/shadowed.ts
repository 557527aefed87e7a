import { delimiter, dirname, join, resolve } from 'node:path';
import {
  escapeRegex,
  holdsText,
  isInside,
  type Note,
  type Plan,
  type Project,
  projectPath,
  realPath,
} from '#page';
import { searchPath } from './environment.js';
import { binFolders, binsOf } from './npm.js';
import { findOnPath } from './programs.js';

/** The root's own `bin` comes last on `PATH`, so a page may be testing a published copy in its place. */
export function noteShadowed({ blocks, settings }: Plan, project: Project): Note[] {
  // A later page of a series has its `path` from the first.
  if (blocks.length === 0 || settings.after) return [];
  const { root } = project;
  const own = binsOf(root);
  return own.bins.flatMap(([name, file]) => {
    const asCommand = new RegExp(`(?:^|[;&|(])[ \\t]*${escapeRegex(name)}(?![^\\s;&|)])`, 'm');
    const block = blocks.find((each) => !holdsText(each.settings) && asCommand.test(each.script));
    if (!block) return [];
    const folders = settings.container ? binFolders(project) : searchPath(project, settings);
    const found = findOnPath(name, folders.join(delimiter));
    if (!found || realPath(found) === realPath(file)) return [];
    const isChosen = settings.path.some((folder) => resolve(root, folder) === dirname(found));
    // pnpm links a package through a script.
    const isLinked = realPath(join(dirname(found), '..', own.name)) === root;
    if (isChosen || isLinked) return [];
    const place = isInside(found, project.repository) ? projectPath(project, found) : found;
    const message = `\`${name}\` runs ${place} here, not this project's own \`bin\`. Write \`npx ${name}\` or, if that one is meant, name its folder in \`path\`.`;
    return { line: block.line, column: block.column, message, rule: 'shadowed-bin' };
  });
}
