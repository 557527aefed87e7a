import type { PageOptions, SiteOptions } from '../options/schema.js';
import { isInside, type Project, realPath } from '../project.js';
import type { ContainerSettings, Note } from './types.js';

/** A page may choose another image than the site's, or turn the network off. Whatever else it asks for is left out. */
export function mergeContainer(site: SiteOptions, page: PageOptions): ContainerSettings | undefined {
  const [outer, own] = [site.container || undefined, page.container || undefined];
  const network = outer?.network !== false && own?.network !== false;
  const image = own?.image ?? outer?.image;
  if (image !== undefined) return { image, network };
  const build = (outer ?? own)?.build;
  return build === undefined ? undefined : { build, network };
}

/** What is wrong with a page's options, given the site's `container`. Its paths are checked later, on the disk. */
export function checkContainer(site: SiteOptions, page: PageOptions): string[] {
  const own = page.container;
  if (!site.container) {
    const lacksImage = own && own.image === undefined && own.build === undefined;
    return lacksImage ? ['`container` names no image. Add `image` or `build` to it.'] : [];
  }
  const added = (page.passEnv ?? []).filter((name) => !site.passEnv?.includes(name));
  return [
    own === false && 'leave the container',
    own !== false && own?.network && site.container.network === false && 'turn the network on',
    own && own.build !== undefined && own.build !== site.container.build && 'build an image',
    added.length > 0 && `add ${added.join(', ')} to \`passEnv\``,
  ].flatMap((wish) =>
    wish
      ? `The site sets \`container\`, so a page cannot ${wish}. Take that off the page, or change the site's options.`
      : [],
  );
}

/** Under a site's `container`, why this page must not run, if it is a link that leads out of the repository. */
export function findLinkOut(
  path: string | undefined,
  project: Project,
): Pick<Note, 'rule' | 'message'> | undefined {
  if (!project.options.container || !path || !isInside(path, project.root)) return undefined;
  if (isInside(realPath(path), project.repository)) return undefined;
  return {
    rule: 'container',
    message:
      'This page is a link to a file outside the project. The site sets `container`, so it does not run. Move the file into the project.',
  };
}
