import { digest, type Outcome, type Page, readText } from '#core';
import type { StoreRecords } from './records.js';

const EARLIER_VERSIONS = 20;

/** Note that Astro is about to store this page. */
export function recordStored(
  records: StoreRecords,
  { text, ...page }: Page & { path: string },
  outcome: Outcome,
): void {
  const last = records.get(page.path);
  const source = digest(text);
  const earlier = [...new Set(last ? [last.source, ...last.earlier] : [])].filter(
    (version) => version !== source,
  );
  records.set({ page, source, earlier: earlier.slice(0, EARLIER_VERSIONS), outcome: digestOutcome(outcome) });
}

/** The stored pages whose files are unchanged. Astro will not render these again, so we have to check them. */
export function listStored(records: StoreRecords): { pages: Page[]; isDoubtful: boolean } {
  const pages: Page[] = [];
  let isDoubtful = false;
  for (const path of records.paths()) {
    const record = records.get(path);
    const text = readText(path);
    if (!record || text === undefined) continue;
    if (digest(text) === record.source) pages.push({ ...record.page, text });
    else isDoubtful ||= record.earlier.includes(digest(text));
  }
  return { pages, isDoubtful };
}

/** Whether the HTML that Astro holds for this page is what `outcome` would give. */
export function isStoredAs(records: StoreRecords, path: string | undefined, outcome: Outcome): boolean {
  return records.get(path ?? '')?.outcome === digestOutcome(outcome);
}

export function digestOutcome({ name, blocks, warnings }: Outcome): string {
  return digest([
    name,
    warnings,
    blocks.map(({ block, status, run, failures }) => [
      block,
      status,
      failures,
      // By position, because a fresh run and a stored one list their fields in different orders.
      run?.commands.map(({ lines, output, exitCode }) => [lines, output, exitCode]),
      run?.faults?.map(({ line, pipeline }) => [line, pipeline]),
      [run?.exitCode, run?.shellExited, run?.running],
    ]),
  ]);
}
