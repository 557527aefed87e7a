import { isAbsolute, resolve } from 'node:path';
import {
  findLinkOut,
  isInside,
  lineOfOption,
  type Plan,
  type Project,
  projectPath,
  realPath,
  type Stop,
} from '#page';
import { Escape, walkCopied } from './walk.js';

const PATH_OPTIONS = ['files', 'inputs', 'cwd', 'path'] as const;
const GLOB_MS = 30_000;
// A glob can spell a way up or to the top inside braces or brackets too.
const GLOB_LEAVES = /(?:^|[/{,(|])(?:\\?\.){2}(?:$|[/},)|])|[{,(|]\//;

type PathOption = (typeof PATH_OPTIONS)[number];

/** Under a site's `container`, the first path of the page that leads outside the project. Reads no file. */
export async function findEscape(plan: Plan, project: Project): Promise<Stop | undefined> {
  const linkOut = findLinkOut(plan.page.path, project);
  if (linkOut) return linkOut;
  for (const option of PATH_OPTIONS) {
    for (const entry of [plan.settings[option] ?? []].flat()) {
      try {
        await check(option, entry, project);
      } catch (error) {
        if (!(error instanceof Escape)) throw error;
        const link = projectPath(project, error.message);
        const way = link === projectPath(project, entry) ? '' : ` through ${link}`;
        return {
          rule: 'container',
          message: `\`${option}\` names "${entry}", which leads outside the project${way}. The site sets \`container\`, so a page cannot reach there. Move what it needs into the project.`,
          line: lineOfOption(plan.page, option),
        };
      }
    }
  }
  return undefined;
}

/**
 * The folder that an entry must really stay in. The site may name a path outside the project, but whoever writes
 * pages could put a link there, as long as it is in the repository.
 */
export function limitOf(option: PathOption, entry: string, project: Project): string | undefined {
  const { options, root, repository } = project;
  if (!options.container) return undefined;
  if (![options[option]].flat().includes(entry)) return root;
  const path = resolve(root, projectPath(project, entry));
  return [root, repository].find((folder) => isInside(path, folder));
}

async function check(option: PathOption, entry: string, project: Project): Promise<void> {
  const limit = limitOf(option, entry, project);
  if (limit === undefined || (option === 'inputs' && entry.startsWith('!'))) return;
  const path = resolve(project.root, entry);
  if (!isInside(realPath(path), limit)) throw new Escape(path);
  // The cache reads an entry of `files` that does not exist as a glob.
  if (option === 'files' && [...walkCopied(path, project, limit)].length > 0) return;
  if (option === 'cwd' || option === 'path') return;
  const pattern = isAbsolute(entry) ? projectPath(project, entry) : entry;
  if (limit === project.root && GLOB_LEAVES.test(projectPath(project, entry))) throw new Escape(path);
  const { glob } = await import('tinyglobby');
  const signal = AbortSignal.timeout(GLOB_MS);
  const ignore = pattern.split('/').includes('node_modules') ? [] : ['**/node_modules'];
  const matches = await glob(pattern, { cwd: project.root, dot: true, absolute: true, ignore, signal });
  const outside = matches.find((match) => !isInside(realPath(match), limit));
  if (outside || signal.aborted) throw new Escape(path);
}
