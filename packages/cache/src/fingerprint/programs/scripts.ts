import { dirname, join, resolve } from 'node:path';
import { statOf } from '#page';
import type { Survey } from '../survey.js';
import { findWords, withoutWrites } from '../words.js';

// What an import may leave out.
const ENDINGS = ['', '.js', '.ts', '.tsx', '.py', '.rb', '.pm'];
// Whatever a script puts before a path to mean its own folder: `$dir/`, `${0%/*}/`, `$(dirname "$0")/`.
const OWN_FOLDER = /^(?:.*[$}][^/]*)?\//;
const IMPORT = /\b(?:from|import|require)\s*\(?\s*['"]((?:@[\w.-]+\/)?\w[\w.-]*)/g;
const COMMAND_IN_CODE =
  /\b(?:exec|spawn|system|run|call|check_output|[pP]open)\w*\s*\(\s*\[?\s*f?['"`]([\w.+-]+)/g;

/** What the text of a script names. */
export interface Mentions {
  /** Programs that it may start, its interpreter among them: by name, or by absolute path. */
  commands: string[];
  /** Files and folders that exist. */
  paths: string[];
  packages: string[];
}

export function readMentions(path: string, survey: Survey): Mentions {
  return survey.once(`mentions:${path}`, () => {
    const text = survey.script(path);
    const interpreter = /^#!(.*)/.exec(text)?.[1]?.match(/\S+/g) ?? [];
    const isShell =
      /\.(?:ba)?sh$/.test(path) || interpreter.some((word) => /(?:^|\/)(?:ba|da|z|k)?sh$/.test(word));
    const words = [...findWords([withoutWrites(text)], [])];
    const captures = (pattern: RegExp): string[] => [...text.matchAll(pattern)].map(([, name = '']) => name);
    return {
      commands: [
        ...interpreter,
        ...(isShell ? words.filter((word) => !word.includes('/')) : captures(COMMAND_IN_CODE)),
      ],
      paths: [...new Set(words.flatMap((word) => locate(word, dirname(path), survey)))],
      packages: captures(IMPORT),
    };
  });
}

/** A path in a script can start at the script's folder or, as `$root/lib` does, at the one above. */
function locate(word: string, folder: string, survey: Survey): string[] {
  const written = word.replace(/\/[^/]*[*$][^/]*$|\/$/, '');
  const found = /^\/\w/.test(written) && statOf(written) ? [resolve(written)] : [];
  const tail = written.replace(OWN_FOLDER, '');
  const first = tail.replace(/^\.\//, '').split('/', 1)[0] ?? '';
  if (!/\w/.test(tail)) return found;
  for (const base of first === '..' || tail.startsWith('./') ? [folder] : [folder, dirname(folder)]) {
    const names = survey.list(base);
    // Above an installed script lie other programs' folders, which a bare word does not mean.
    if (!tail.includes('/') && base !== folder && !survey.isOwn(base)) continue;
    for (const ending of ENDINGS) {
      const mayExist = first === '..' || names.has(first) || names.has(first + ending);
      if (mayExist && statOf(join(base, tail) + ending)) found.push(join(base, tail) + ending);
    }
  }
  return found;
}
