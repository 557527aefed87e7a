import { delimiter, resolve } from 'node:path';
import type { Plan, Project } from '#page';
import { searchPath } from './environment.js';
import { binsOf } from './npm.js';
import { findOnPath, isProgram } from './programs.js';

/** The programs in `requires` that the page would not find. */
export function findLacking({ settings }: Plan, project: Project): string[] {
  if (settings.requires.length === 0) return [];
  const path = searchPath(project, settings).join(delimiter);
  return settings.requires.filter((name) =>
    name.includes('/')
      ? !isProgram(resolve(project.root, name))
      : !findOnPath(name, path) && !binsOf(project.root).bins.some(([own]) => own === name),
  );
}
