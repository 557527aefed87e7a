import { join } from 'node:path';
import { digest } from '../files.js';
import { isInside, realPath } from '../project.js';
import { isProgram } from '../world/programs.js';
import { isShim, selectedVersions } from '../world/version-managers.js';
import { stampOf, statOf } from './file-facts.js';
import type { Survey } from './survey.js';

const PACKAGE_FOLDER = /^.*\/node_modules\/(?:@[^/]+\/)?[^/]+(?=\/)/;

export interface Program {
  hash: string;
  stamp: string;
  /** It may load other files of the project. */
  inProject: boolean;
}

/** The programs on `PATH` that are among `words`, by name. */
export function findPrograms(words: Set<string>, folders: string[], survey: Survey): Map<string, Program> {
  const listings = folders.map((folder) => ({ folder, names: survey.list(folder) }));
  const programs = new Map<string, Program>();
  for (const word of words) {
    for (const { folder, names } of listings) {
      const program = names.has(word) ? describeProgram(join(folder, word), survey) : undefined;
      if (!program) continue;
      programs.set(word, program);
      break;
    }
  }
  return programs;
}

export function describeProgram(path: string, survey: Survey): Program | undefined {
  return survey.once(`program:${path}`, () => {
    if (!isProgram(path)) return undefined;
    const { root } = survey.project;
    const target = realPath(path);
    // An npm package's program is often a stub that stays the same from one version to the next.
    const manifest = PACKAGE_FOLDER.exec(target)?.[0].concat('/package.json');
    const files = [target, manifest].flatMap((file) => {
      const stats = file && statOf(file);
      return stats ? { hash: survey.facts.hash(file, stats), stamp: stampOf(stats) } : [];
    });
    const versions = isShim(path) ? survey.once('versions', () => selectedVersions(root)) : [];
    return {
      hash: digest([files.map(({ hash }) => hash), versions]),
      stamp: files.map(({ stamp }) => stamp).join(),
      inProject: isInside(path, root) || isInside(target, survey.repository),
    };
  });
}
