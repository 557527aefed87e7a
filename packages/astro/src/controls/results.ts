import { judgePage, type LatestRun, type Outcome, type Plan, type SharedRuns, withCauses } from '#core';
import type { Problem } from '../protocol.js';
import { anchorOf, pageId } from './card-ids.js';

/** What the dev server knows of its pages now. It is read from their runs, so a page that is gone leaves nothing. */
export class Results {
  readonly #runs: SharedRuns;
  readonly #judged = new WeakMap<LatestRun, { plan: Plan; outcome: Outcome }>();
  /** What was said of pages whose blocks never get a run, by name. */
  readonly #unrun = new Map<string, Outcome>();

  constructor(runs: SharedRuns) {
    this.#runs = runs;
  }

  runOf(page: string): LatestRun | undefined {
    return this.#runs.all().find(({ plan }) => pageId(plan.name) === page);
  }

  /** Nothing while it is under way, and for one that was cancelled. */
  outcomeOf(run: LatestRun): Outcome | undefined {
    const { plan, execution } = run;
    if (!execution) return undefined;
    const known = this.#judged.get(run);
    const outcome = known?.plan === plan ? known.outcome : judgePage(plan, execution);
    this.#judged.set(run, { plan, outcome });
    return outcome.cancelled ? undefined : outcome;
  }

  all(): Outcome[] {
    const judged = this.#runs.all().flatMap((run) => this.outcomeOf(run) ?? []);
    return withCauses([...this.#unrun.values(), ...judged]);
  }

  noteUnrun(outcome: Outcome): void {
    this.#unrun.set(outcome.name, outcome);
  }

  forgetUnrun(name: string): void {
    this.#unrun.delete(name);
  }
}

export function problemsOf({ name, blocks, failures, warnings }: Outcome): Problem[] {
  const anchorAt = (line: number): string | undefined => {
    const index = blocks.findLastIndex(({ block }) => block.line <= line);
    return blocks.length > 0 ? anchorOf(name, Math.max(index, 0)) : undefined;
  };
  return [
    ...failures.map((note) => ({ note, level: 'error' as const })),
    ...warnings.map((note) => ({ note, level: 'warning' as const })),
  ].map(({ note: { line, message }, level }) => ({ level, line, message, anchor: anchorAt(line) }));
}
