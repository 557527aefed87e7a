import { resolve } from 'node:path';
import { type LatestRun, readText, type SharedRuns } from '#core';
import type { AstroSetup, DevServer } from '../astro-setup.js';
import { openInEditor } from '../internals/dev-server.js';
import type { PageStatus, Reply } from '../protocol.js';
import { accept, canAccept } from './accept.js';
import { guessAddresses } from './addresses.js';
import { pageId, versionOf } from './card-ids.js';
import type { Answers } from './endpoint.js';
import type { Progress } from './progress.js';
import { problemsOf, type Results } from './results.js';

const UNKNOWN: Reply = { refusal: 'The dev server no longer has this block. Reload the page.' };
const CHANGED: Reply = {
  refusal:
    'The file or its results have changed since this card was drawn, so nothing was done. Try again on the new card.',
};
const FROZEN: Reply = {
  refusal:
    'The cache is frozen, so nothing runs and nothing is recorded. Start the dev server without `frozen`.',
};

interface Parts {
  setup: AstroSetup;
  devServer: DevServer;
  runs: SharedRuns;
  results: Results;
  progress: Progress;
  runAgain(run: LatestRun): void;
}

/** What the pages can ask for. A page and a block are only ever looked up among those that the server has. */
export function createAnswers({ setup, devServer, runs, results, progress, runAgain }: Parts): Answers {
  const { runner } = runs;
  const isFrozen = runner.project.cache === 'frozen';

  function statusOf(run: LatestRun): PageStatus {
    const outcome = run.isOutdated ? undefined : results.outcomeOf(run);
    return {
      version: outcome && versionOf(outcome),
      cached: outcome?.cached ?? false,
      isFrozen,
      blocks: (outcome?.blocks ?? []).map((result) => ({
        line: result.block.line,
        didRun: result.run !== undefined && !result.run.lacking,
        ms: result.duration,
        canAccept: !isFrozen && canAccept(result),
      })),
    };
  }

  return {
    async status({ pages }) {
      const shown = pages.flatMap((page) => results.runOf(page) ?? []);
      const run = await progress.describe(shown);
      return {
        pages: Object.fromEntries(shown.map((each) => [pageId(each.plan.name), statusOf(each)])),
        run,
      };
    },

    problems() {
      const outcomes = results.all();
      const pages = outcomes
        .filter((outcome) => problemsOf(outcome).length > 0)
        .sort(
          (a, b) =>
            Number(b.failures.length > 0) - Number(a.failures.length > 0) || (a.name < b.name ? -1 : 1),
        )
        .map((outcome) => ({
          page: pageId(outcome.name),
          name: outcome.name,
          addresses: outcome.name ? guessAddresses(outcome, setup.routes, setup.config) : [],
          problems: problemsOf(outcome),
        }));
      return { checked: outcomes.length, pages };
    },

    async accept({ page, block, version }) {
      const run = results.runOf(page);
      if (!run?.plan.blocks[block]) return UNKNOWN;
      if (isFrozen) return FROZEN;
      // The watcher may not have looked since the last change.
      const isCurrent = (await runner.dependencies(run.plan)) === run.dependencies;
      const status = statusOf(run);
      if (!isCurrent || status.version !== version || hasChanged(run)) return CHANGED;
      if (!status.blocks[block]?.canAccept) return { refusal: 'This block has nothing to accept.' };
      return { refusal: await accept(run, block, runs) };
    },

    rerun({ page, block, version }) {
      const run = results.runOf(page);
      if (!run?.plan.blocks[block]) return UNKNOWN;
      if (isFrozen) return FROZEN;
      if (statusOf(run).version !== version || hasChanged(run)) return CHANGED;
      runAgain(run);
      return {};
    },

    open({ page, block, problem = -1 }) {
      const outcome = results.all().find(({ name }) => name && pageId(name) === page);
      const plan = results.runOf(page)?.plan;
      const name = outcome?.name ?? plan?.name;
      const place =
        block === undefined
          ? outcome && problemsOf(outcome)[problem]
          : (outcome?.blocks[block]?.failures[0] ?? plan?.blocks[block]);
      if (!name || !place) return UNKNOWN;
      return openInEditor(devServer, resolve(runner.project.root, name), place.line)
        ? {}
        : { refusal: `This version of Vite cannot open an editor. The place is ${name}:${place.line}.` };
    },
  };
}

function hasChanged({ path, plan }: LatestRun): boolean {
  return readText(path) !== plan.page.text;
}
