import { STAMP, type StoreRecords } from './records.js';

/** A loader may render a page and keep none or only part of it. So a stamp counts once it is read, to be written. */
export function carry(stamp: string, onRead: () => void): object {
  return {
    get id(): string {
      onRead();
      return stamp;
    },
  };
}

/**
 * Each page that Astro stores carries a stamp of its results. So we can tell that the store which a build uses has
 * the latest of every page, though we cannot make sure of it.
 *
 * @param rendered The stamps that Astro set out to write in this build, by page.
 */
export function findStoreFault(
  store: string,
  records: StoreRecords,
  rendered: Map<string, string>,
): string | undefined {
  const held = new Set(store.match(STAMP));
  const lost = [...rendered].filter(([, stamp]) => !held.has(stamp));
  if (lost.length > 0)
    return `astro-bash-exec: Astro's content store has lost pages that were just rendered, such as ${lost[0]?.[0]}, so the site would be incomplete. Astro 5 can do that on a slow disk. Build again, or upgrade Astro.`;
  const current = new Set(records.paths().map((path) => records.stampOf(path)));
  return [...held].every((stamp) => current.has(stamp))
    ? undefined
    : "astro-bash-exec: Astro's content store still holds pages with old output, though it was told to drop them. Build with `astro build --force`, and report this with your version of Astro.";
}
