import { existsSync } from 'node:fs';
import { basename, join, posix, resolve } from 'node:path';
import { isInside, realPath, statOf } from '#page';
import { quote } from '#shell';
import type { Failure, Hint } from './failure.js';

const DEEPEST_SEARCH = 8;
export const SAYS_MISSING =
  /no such file|not found|(?:can't|cannot|could not|couldn't|unable to) (?:open|read|find|access|stat)|does not exist|ENOENT/i;

/** Files that the block names and its output mentions, which are in the project but not in the scratch folder. */
export async function findLeftBehind(failure: Failure): Promise<Hint[]> {
  const { plan, block, output, project, workspace } = failure;
  const { root } = project;
  const { files } = plan.settings;
  const words = [
    ...new Set(block.script.match(/[\p{L}\p{N}_.@/-]+/gu)?.map((word) => word.replace(/^\.\//, ''))),
  ].filter(
    (word) => /^\.?[^./-]/.test(word) && output.includes(word) && !existsSync(join(workspace.home, word)),
  );
  const complaints = output
    .split('\n')
    .filter((line) => SAYS_MISSING.test(line) && !line.includes('command not found'));
  const isOwn = (path: string): boolean =>
    existsSync(path) && (!plan.settings.container || isInside(realPath(path), root));
  const atRoot = words.filter(
    (word) => isOwn(join(root, word)) && !output.includes(`${word}: command not found`),
  );
  // A program starts its message with its own name.
  const sought = words.filter(
    (word) => !atRoot.includes(word) && complaints.some((line) => line.lastIndexOf(word) > 0),
  );
  const found = await search(sought, failure);
  const reason =
    files.length > 0
      ? 'but not among the `files` of the page.'
      : 'but the page starts in an empty scratch folder.';
  const copy = (path: string): string =>
    files.length > 0 ? `by adding ${path} to \`files\`` : `with \`files: ${path}\``;

  return [...atRoot, ...sought].flatMap((word): Hint[] => {
    const path = atRoot.includes(word) ? word : found.find((match) => match.endsWith(`/${word}`));
    if (!path) return [];
    const isCure = complaints.length > 0;
    const copied = nameOfCopy(resolve(root, path), failure);
    if (copied === word)
      return [{ text: `\`files\` brought ${word}, but the page has removed or moved it since.` }];
    if (copied) return [{ text: `\`files\` put ${path} at ~/${copied}. Use that path.`, isCure }];

    const hint = (cure: string): Hint[] => [
      { text: `${path} is in the project, ${reason} ${cure}`, isCure, isForFirstPage: true },
    ];
    if (path !== word)
      return hint(`Copy that folder's files there ${copy(path.slice(0, -word.length - 1))}.`);
    // `files` would drop the folder's name.
    const [top = ''] = word.split('/');
    const bring = statOf(join(root, top))?.isDirectory()
      ? `by adding \`cp -R "$PROJECT_ROOT"/${quote(top)} .\` to \`setup\``
      : copy(word);
    return hint(`Copy it there ${bring}, or start in the project with \`cwd: .\`.`);
  });
}

/** Where in the scratch folder `files` has put this file of the project, if anywhere. */
function nameOfCopy(file: string, { plan, project }: Failure): string | undefined {
  for (const entry of plan.settings.files.map((path) => resolve(project.root, path))) {
    if (entry === file && statOf(file)?.isFile()) return basename(file);
    if (file.startsWith(`${entry}/`)) return posix.relative(entry, file);
  }
  return undefined;
}

/** The paths in the project that end in one of these, shortest first. */
async function search(ends: string[], { project: { root, generatedFolders } }: Failure): Promise<string[]> {
  const { glob } = await import('tinyglobby');
  const paths = await glob(
    ends.map((end) => `**/${end}`),
    {
      cwd: root,
      deep: DEEPEST_SEARCH,
      ignore: ['**/node_modules'],
      onlyFiles: false,
      expandDirectories: false,
      followSymbolicLinks: false,
    },
  );
  return paths
    .map((path) => path.replace(/\/$/, ''))
    .filter((path) => !generatedFolders.some((folder) => join(root, path).startsWith(folder)))
    .sort((a, b) => a.length - b.length);
}
