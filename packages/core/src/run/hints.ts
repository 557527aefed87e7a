import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Block } from '../plan/types.js';
import type { Project } from '../project.js';
import type { Workspace } from '../world/workspace.js';

const MOST_HINTS = 3;
// Bash sets these itself.
const SHELL_VARIABLES = /^(?:_|PWD|OLDPWD|SHLVL|HOSTNAME|BASH\w*)$/;

/** For a failed block: the ways in which the page's world differs from the author's terminal that may be why. */
export function findHints(block: Block, output: string, project: Project, workspace: Workspace): string[] {
  const { script, settings } = block;
  const expanded = [...script.matchAll(/(?:\$\{?|printenv +|env\.|environ\W+|getenv\W+)([A-Za-z_]\w*)/g)];
  const complainedOf = output.slice(-2000).match(/\b[A-Z]+_[A-Z\d_]+\b/g) ?? [];
  const variables = [...new Set([...expanded.map(([, name = '']) => name), ...complainedOf])]
    .filter(
      (name) => Object.hasOwn(process.env, name) && !(name in workspace.env) && !SHELL_VARIABLES.test(name),
    )
    .map(
      (name) => `$${name} is set for the build but not for the page. Add \`passEnv: ${name}\` to pass it.`,
    );

  const words = workspace.start === workspace.home ? (script.match(/[\p{L}\p{N}_.@/-]+/gu) ?? []) : [];
  const files = [...new Set(words.map((word) => word.replace(/^\.\//, '')))]
    .filter((word) => /^\.?[^./-]/.test(word) && output.includes(word))
    .filter((word) => existsSync(join(project.root, word)) && !existsSync(join(workspace.home, word)))
    .map(
      (word) =>
        `${word} is in the project, but the page starts in an empty scratch folder. ` +
        'Copy it there with `files`, start in the project with `cwd: .`, or use "$PROJECT_ROOT".',
    );

  const lacksNewline = settings.stdin && !settings.stdin.endsWith('\n') && /\bread\b/.test(script);
  const stdin = lacksNewline ? ['`read` fails on a line with no end. Finish `stdin` with \\n.'] : [];
  return [...variables, ...files, ...stdin].slice(0, MOST_HINTS);
}
