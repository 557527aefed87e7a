// All that the cache leaves out of a folder that it follows. The manual has the same list.
import { homedir, tmpdir } from 'node:os';
import { dirname, resolve } from 'node:path';
import {
  coversPage,
  isInside,
  type Plan,
  type Project,
  projectPath,
  readText,
  realPath,
  statOf,
} from '#page';
import type { FileFacts } from './file-facts.js';

/** What a file manager or an editor leaves beside the real files. */
export const LITTER =
  /(?:^|[\\/])(?:\.DS_Store|Thumbs\.db|[dD]esktop\.ini|\.(?:_|#)[^\\/]+|\.[^\\/]+\.(?:sw[a-px]|kate-swp)|#[^\\/]+#|[^\\/]+(?:~|___jb_(?:tmp|old)___))$/;

/** Git's folder, what hosts write, ourselves, and the bytecode that Python checks against its source. */
export const LEFT_OUT =
  /\/(?:\.git|\.astro|\.next|\.docusaurus|\.svelte-kit|__pycache__|node_modules\/(?:\.cache|\.vite[\w-]*|astro-bash-exec))$/;

/** Left out of an installation, where a program writes them as it runs. */
export const LOG = /\.(?:log|pid)$/;

const LOOKS = /\.(?:css|s[ac]ss|less|styl|astro|vue|svelte|png|jpe?g|gif|webp|avif|svg|ico|woff2?|[ot]tf)$/i;
const COMPONENT = /^\/(?:components|layouts|pages|theme)\/.*\.[jt]sx$/;
const MARKED_BLOCK = /(?:```|~~~|<!--|\{\/\*).*\sexec\b|^---\r?\n(?:.*\r?\n){0,50}?exec:/;
const LARGEST_PAGE_BYTES = 4 * 1024 * 1024;
const SYSTEM_FOLDER =
  /^(?:\/private)?\/(?:|s?bin|lib\w*|etc|home|media|mnt|nix|opt|srv|tmp|[A-Z]\w+|var(?:\/[^/]+)?|(?:usr|usr\/local|opt\/homebrew)(?:\/(?:s?bin|lib\w*|share|include))?)$/;
export const VOLATILE = /^(?:\/private)?\/(?:proc|sys|dev|run|var\/run)(?:\/|$)/;

/** The site's own styles, components, images and public files. */
export function isSiteAsset(path: string, { root, sourceFolder, publicFolder }: Project): boolean {
  if (publicFolder && publicFolder !== root && isInside(path, publicFolder)) return true;
  if (!sourceFolder || !isInside(path, sourceFolder)) return false;
  return LOOKS.test(path) || COMPONENT.test(path.slice(sourceFolder.length));
}

/** The top folder that a page lies in, within the site's source folder if it is there. */
export function sectionOf({ name }: Plan, { root, sourceFolder }: Project): string {
  const folder = dirname(resolve(root, name || 'page'));
  const base = sourceFolder && isInside(folder, sourceFolder) ? sourceFolder : root;
  return isInside(folder, base) ? resolve(base, folder.slice(base.length + 1).split('/')[0] ?? '') : folder;
}

/** Whether a Markdown file is a page, and not a template or other data. Far from `section`, only a marked block shows that. */
export function isPage(path: string, section: string, project: Project, facts: FileFacts): boolean {
  const { root, sourceFolder = root, options } = project;
  const isNear = [root, sourceFolder].includes(section) ? dirname(path) === section : isInside(path, section);
  if (project.sourceFolder && isInside(path, sourceFolder)) {
    if (isNear || /^\/(?:content|pages)\//.test(path.slice(sourceFolder.length))) return true;
  }
  const stats = statOf(path);
  if (!stats?.isFile() || stats.size > LARGEST_PAGE_BYTES) return false;
  const isAuto = (isNear || options.auto !== true) && coversPage(options.auto, projectPath(project, path));
  const sign = isAuto ? /(?:```|~~~)[ \t]*(?:bash|sh|console)|\sexec\b/i : MARKED_BLOCK;
  return facts.remember(`page:${isAuto}`, stats, () => String(sign.test(readText(path) ?? ''))) === 'true';
}

/** A test for folders that many programs use, whose contents say nothing about any one of them. */
export function sharedFolderTest({ repository }: Project): (folder: string) => boolean {
  const [home, temporary] = [realPath(homedir()), realPath(tmpdir())];
  return (folder) =>
    SYSTEM_FOLDER.test(folder) ||
    VOLATILE.test(folder) ||
    [repository, home, temporary].some((own) => isInside(own, folder)) ||
    (isInside(folder, home) && /^\/\.(?:local(?:\/\w+)?|cache|config)$/.test(folder.slice(home.length)));
}
