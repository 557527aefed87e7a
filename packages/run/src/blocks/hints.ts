import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import type { Block, Project } from '#page';
import { type BlockRun, outputOf } from '#page';
import { EDITOR_CURE, NO_EDITOR } from '../world/editor.js';
import { binsOf } from '../world/npm.js';
import type { Workspace } from '../world/workspace.js';

const MOST_HINTS = 3;
const DEEPEST_SEARCH = 8;
const SAYS_MISSING =
  /no such file|not found|(?:can't|cannot|could not|couldn't|unable to) (?:open|read|find|access|stat)|does not exist|ENOENT/i;
// Bash sets these itself.
const SHELL_VARIABLES = /^(?:_|PWD|OLDPWD|SHLVL|HOSTNAME|BASH\w*)$/;

/** For a failed block: the ways in which the page's world differs from the author's terminal that may be why. */
export async function findHints(
  block: Block,
  run: BlockRun,
  project: Project,
  workspace: Workspace,
): Promise<Pick<BlockRun, 'hints' | 'hasCure'>> {
  const { script, settings } = block;
  const output = run.laterOutput ?? outputOf(run);
  const expanded = [...script.matchAll(/(?:\$\{?|printenv +|env\.|environ\W+|getenv\W+)([A-Za-z_]\w*)/g)];
  const complainedOf = output.slice(-2000).match(/\b[A-Z]+_[A-Z\d_]+\b/g) ?? [];
  const variables = [...new Set([...expanded.map(([, name = '']) => name), ...complainedOf])]
    .filter(
      (name) => Object.hasOwn(process.env, name) && !(name in workspace.env) && !SHELL_VARIABLES.test(name),
    )
    .map(
      (name) => `$${name} is set for the build but not for the page. Add \`passEnv: ${name}\` to pass it.`,
    );

  const files =
    workspace.start === workspace.home ? await findLeftBehind(script, output, project, workspace) : [];
  const editor = output.includes(NO_EDITOR);
  const programs = binsOf(project.root)
    .bins.filter(([name]) => output.includes(`bash: ${name}: command not found`))
    .map(
      ([name]) =>
        `\`${name}\` is this project's own program, which npm does not put on PATH. Write \`npx ${name}\`, or add to \`setup\`: ${name}() { npx ${name} "$@"; }`,
    );

  const lacksNewline = settings.stdin && !settings.stdin.endsWith('\n') && /\bread\b/.test(script);
  const stdin = lacksNewline ? ['`read` fails on a line with no end. Finish `stdin` with \\n.'] : [];
  const hints = [...programs, ...variables, ...files, ...stdin].slice(0, MOST_HINTS);
  return {
    hints: [
      ...hints,
      ...(editor ? [`${NO_EDITOR} ${EDITOR_CURE}`] : []),
      ...(await describeOldBash(workspace.bash)),
    ],
    ...((editor || programs.length > 0 || (files.length > 0 && SAYS_MISSING.test(output))) && {
      hasCure: true,
    }),
  };
}

/** Files that the block names and its output mentions, which are in the project but not in the scratch folder. */
async function findLeftBehind(
  script: string,
  output: string,
  { root, generatedFolders }: Project,
  { home }: Workspace,
): Promise<string[]> {
  const end = output.slice(-4000);
  const words = [
    ...new Set(script.match(/[\p{L}\p{N}_.@/-]+/gu)?.map((word) => word.replace(/^\.\//, ''))),
  ].filter((word) => /^\.?[^./-]/.test(word) && end.includes(word) && !existsSync(join(home, word)));
  const atRoot = words.filter((word) => existsSync(join(root, word)));
  const complaints = end
    .split('\n')
    .filter((line) => SAYS_MISSING.test(line) && !line.includes('command not found'));
  // A program starts its message with its own name.
  const sought = words.filter(
    (word) => !atRoot.includes(word) && complaints.some((line) => line.lastIndexOf(word) > 0),
  );
  const { glob } = await import('tinyglobby');
  const options = {
    cwd: root,
    deep: DEEPEST_SEARCH,
    ignore: ['**/node_modules'],
    onlyFiles: false,
    expandDirectories: false,
    followSymbolicLinks: false,
  };
  const found = (
    await glob(
      sought.map((word) => `**/${word}`),
      options,
    )
  )
    .map((path) => path.replace(/\/$/, ''))
    .filter((path) => !generatedFolders.some((folder) => join(root, path).startsWith(folder)))
    .sort((a, b) => a.length - b.length);
  const elsewhere = 'but the page starts in an empty scratch folder.';
  return [
    ...atRoot.map(
      (word) =>
        `${word} is in the project, ${elsewhere} Copy it there with \`files\`, start in the project with \`cwd: .\`, or use "$PROJECT_ROOT".`,
    ),
    ...sought.flatMap((word) => {
      const folder = found.find((path) => path.endsWith(`/${word}`))?.slice(0, -word.length - 1);
      return folder
        ? `${posix.join(folder, word)} is in the project, ${elsewhere} Copy that folder's files there with \`files: ${folder}\`.`
        : [];
    }),
  ];
}

async function describeOldBash(bash: string): Promise<string[]> {
  const { execa } = await import('execa');
  const { stdout } = await execa(bash, ['--version'], { stdin: 'ignore', reject: false, timeout: 2000 });
  const version = /version (3\.\d+)/.exec(stdout ?? '')?.[1];
  return version
    ? [
        `This ran in bash ${version}, which lacks newer syntax. If the example needs that, install a newer bash and name it in the \`shell\` option.`,
      ]
    : [];
}
