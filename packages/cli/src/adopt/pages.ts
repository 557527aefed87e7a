import { blocksUpTo, type Outcome, type Plan, type Runner, readText, staysInScratch } from '#core';
import type { Arguments } from '../arguments.js';
import type { Config } from '../config.js';
import { expand, findFiles, identify } from '../find-files.js';
import { loadPage } from '../load-page.js';
import { pathsOf } from '../selection.js';
import { type Adoption, findCandidates } from './candidates.js';

/** The pages that have something to try, and those that cannot be read. */
export async function readPages(
  args: Arguments,
  config: Config,
  runner: Runner,
): Promise<{ pages: Adoption[]; broken: Outcome[] }> {
  const pages: Adoption[] = [];
  const broken: Outcome[] = [];
  const seen = new Set<string>();
  const paths = await findFiles(pathsOf(args, config), runner.project);
  const later = await findLaterPages(paths, pathsOf({ ...args, paths: [] }, config), runner);
  for (const path of paths) {
    const loaded = seen.has(identify(path)) ? undefined : await loadPage(path, runner, true);
    seen.add(identify(path));
    if (loaded?.unreadable?.failures.length) broken.push(loaded.unreadable);
    if (!loaded || loaded.unreadable) continue;
    const plan = await runner.withSeries(loaded.plan);
    const followers = later.filter(({ earlier }) => earlier?.some(({ name }) => name === plan.name));
    const mayWrite = [withoutAuto(plan), ...followers].every((page) =>
      staysInScratch({ ...page, blocks: blocksUpTo(page) }),
    );
    const candidates = findCandidates(plan, runner.project, mayWrite);
    if (candidates.some(({ users, held }) => !users || !held))
      pages.push({ plan, candidates, mayWrite, followers: mayWrite ? followers : [] });
  }
  return { pages, broken };
}

/** The live pages that go on from another, whether they were asked for or not. */
async function findLaterPages(asked: string[], folders: string[], runner: Runner): Promise<Plan[]> {
  const others = await Promise.all(folders.map((folder) => expand(folder, runner.project)));
  const plans: Plan[] = [];
  for (const path of new Set([...asked, ...others.flat()])) {
    const loaded = /\bafter["']?\s*[:=]/.test(readText(path) ?? '')
      ? await loadPage(path, runner)
      : undefined;
    if (loaded && !loaded.unreadable) plans.push(withoutAuto(await runner.withSeries(loaded.plan)));
  }
  return plans.filter(({ earlier, blocks }) => earlier && blocks.length > 0);
}

function withoutAuto(plan: Plan): Plan {
  return {
    ...plan,
    blocks: plan.blocks.filter(({ isAuto }) => !isAuto),
    earlier: plan.earlier?.map(withoutAuto),
  };
}
