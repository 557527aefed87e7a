import type { AstroConfig, IntegrationResolvedRoute } from 'astro';
import type { Outcome } from '#core';
import { findFrontmatter } from '#markdown';

const MOST_GUESSES = 8;

/**
 * Where a page may be served. Only a site's own code knows that of a collection's entry, so each ending of its path is
 * tried in each route that has one parameter. The browser finds out which is right.
 */
export function guessAddresses(
  { name, text }: Pick<Outcome, 'name' | 'text'>,
  routes: IntegrationResolvedRoute[],
  { base, trailingSlash }: AstroConfig,
): string[] {
  const pages = routes.filter(({ type, origin }) => type === 'page' && origin !== 'internal');
  const own = pages.find(({ entrypoint }) => entrypoint === name)?.pathname;
  return (own === undefined ? guessEntry(name, text, pages) : [own]).map((path) =>
    encodeURI(`/${base}/${path}/`.replace(/\/+/g, '/')).replace(
      /(?<=.)\/$/,
      trailingSlash === 'never' ? '' : '/',
    ),
  );
}

function guessEntry(name: string, text: string, routes: IntegrationResolvedRoute[]): string[] {
  const slug = /^slug *[:=] *["']?([^"'\s]+)/m.exec(findFrontmatter(text)?.body ?? '')?.[1];
  // As Astro makes an entry's id. The folder after `content` is the collection's, and no part of it.
  const parts = name
    .replace(/^(?:.*\/)?content\/[^/]+\/|^src\/|(?:\/?\bindex)?\.\w+$/g, '')
    .toLowerCase()
    .replaceAll(' ', '-')
    .replace(/[^\p{L}\p{M}\p{N}/_-]/gu, '')
    .split('/');
  const ids = slug ? [slug] : parts.map((_, index) => parts.slice(index).join('/'));
  const isNamed = ({ pattern }: IntegrationResolvedRoute): number =>
    Number(pattern.split('/').some((folder) => folder && name.split('/').includes(folder)));
  const guesses = routes
    .filter(({ params }) => params.length === 1)
    .sort((a, b) => isNamed(b) - isNamed(a))
    .flatMap(({ pattern }) =>
      ids
        .filter((id) => pattern.includes('[...') || !id.includes('/'))
        .map((id) => pattern.replace(/\[.*?\]/, () => id)),
    );
  return [...new Set(guesses)].slice(0, MOST_GUESSES);
}
