import { setTimeout as sleep } from 'node:timers/promises';
import { type Outcome, outputOf, type Plan } from '#core';
import { type Candidate, type Reason, withoutMatch } from './candidates.js';
import { diagnose, explainExit } from './diagnose.js';
import type { Trial, TrialResult } from './trial.js';

// So that a clock which shows seconds has moved.
const PAUSE_MS = 1100;

export interface Sorted {
  live: Candidate[];
  /** By the index of the fence: why it is not live or, if it is, why it is not compared. */
  reasons: Map<number, Reason>;
  /** The page fails even with nothing new marked. */
  broken?: Outcome;
}

/** Finds the fences that work together. Each run goes on past failures, so their number does not grow with the page. */
export class Sorter {
  readonly #plan: Plan;
  readonly #trial: Trial;
  readonly #reasons = new Map<number, Reason>();
  #live: Candidate[] = [];

  constructor(plan: Plan, trial: Trial) {
    this.#plan = plan;
    this.#trial = trial;
  }

  async sort(candidates: Candidate[]): Promise<Sorted> {
    const reasons = this.#reasons;
    for (const { fenceIndex, held } of candidates) if (held) reasons.set(fenceIndex, held);
    const before = await this.#trial.run([], []);
    if (isFailing(before)) return { live: [], reasons, broken: before.outcome };
    // A pass is what a later `adopt` would do, so after one that adds nothing, that would change nothing.
    for (;;) {
      const isLive = new Set(this.#live.map(({ fenceIndex }) => fenceIndex));
      const left = candidates.filter(
        ({ fenceIndex, held }) =>
          !held && !isLive.has(fenceIndex) && reasons.get(fenceIndex)?.cause !== 'slow',
      );
      const found = await this.#pass(
        left.map((candidate) => ({ ...candidate, words: { ...candidate.words } })),
      );
      if (found.length === 0) return { live: this.#live, reasons };
      this.#live = [...this.#live, ...found];
    }
  }

  /** Take out and amend fences, until two runs in a row give nothing to change. */
  async #pass(start: Candidate[]): Promise<Candidate[]> {
    const remarks = new Map<number, Reason>();
    let earlier: TrialResult | undefined;
    for (let tried = withUsers(start); tried.length > 0; ) {
      const result = await this.#trial.run(this.#live, tried);
      const failing = this.#findFailing(tried, result);
      const isAmended = failing.length === 0 && this.#amend(tried, result, earlier, remarks);
      if (failing.length === 0 && !isAmended && isFailing(result))
        failing.push(await this.#findCulprit(tried));
      if (failing.length > 0 || isAmended) {
        const gone = new Set(failing);
        tried = withUsers(tried.filter((candidate) => !gone.has(candidate)));
        earlier = undefined;
      } else if (earlier) {
        for (const { fenceIndex } of tried) {
          const remark = remarks.get(fenceIndex);
          if (remark) this.#reasons.set(fenceIndex, remark);
          else this.#reasons.delete(fenceIndex);
        }
        return tried;
      } else {
        earlier = result;
        await sleep(PAUSE_MS);
      }
    }
    return [];
  }

  /** Those that may have made others fail go first, and the others get another run. */
  #findFailing(tried: Candidate[], { blocks }: TrialResult): Candidate[] {
    const failing = tried.flatMap((candidate) => {
      const result = blocks.get(candidate.fenceIndex);
      if (!result)
        return { candidate, rank: 0, reason: { cause: 'fails', detail: 'it cannot be marked' } as Reason };
      const { block, run, failures, doubt } = result;
      if (!doubt && !run?.shellExited && failures.every(({ diff }) => diff)) return [];
      if (run && !candidate.words.exit && explainExit(block, run)) return [];
      const reason = diagnose(result, doubt, candidate.operands);
      const endsShell = !run || run.stop !== undefined || run.shellExited === true;
      return {
        candidate,
        reason,
        rank: endsShell ? 0 : reason.cause === 'program' ? 1 : candidate.commandCount > 1 ? 2 : 3,
      };
    });
    const first = failing.reduce((least, { rank }) => Math.min(least, rank), Infinity);
    const taken = failing.filter(({ rank }) => rank === first);
    for (const { candidate, reason } of taken) this.#reasons.set(candidate.fenceIndex, reason);
    return taken.map(({ candidate }) => candidate);
  }

  /** Add `exit` where the page shows the error, and take `match` off what differs. Returns whether any changed. */
  #amend(
    tried: Candidate[],
    now: TrialResult,
    earlier: TrialResult | undefined,
    remarks: Map<number, Reason>,
  ): boolean {
    let isAmended = false;
    for (const { fenceIndex, words } of tried) {
      const { block, run, failures = [] } = now.blocks.get(fenceIndex) ?? {};
      if (!block || !run) continue;
      const exit = words.exit ? undefined : explainExit(block, run);
      const before = earlier?.blocks.get(fenceIndex)?.run;
      const diff = failures.flatMap((failure) => failure.diff ?? []);
      const varies = before !== undefined && outputOf(before) !== outputOf(run);
      if (exit) words.exit = exit;
      if (varies) remarks.set(fenceIndex, { cause: 'varies', detail: '' });
      else if (diff.length > 0) remarks.set(fenceIndex, { cause: 'differs', detail: '', diff });
      const match = words.match === 'match' ? withoutMatch(this.#plan) : 'match=false';
      const losesMatch = block.settings.match && (varies || diff.length > 0);
      if (losesMatch) words.match = match;
      isAmended ||= Boolean(exit || losesMatch);
    }
    return isAmended;
  }

  /** A fence that works may still break one that is live. Halving finds the first that does. */
  async #findCulprit(tried: Candidate[]): Promise<Candidate> {
    let [good, bad] = [0, tried.length];
    while (bad - good > 1) {
      const middle = (good + bad) >> 1;
      if (isFailing(await this.#trial.run(this.#live, tried.slice(0, middle)))) bad = middle;
      else good = middle;
    }
    const culprit = tried[bad - 1] as Candidate;
    this.#reasons.set(culprit.fenceIndex, { cause: 'clash', detail: 'a live block fails after it' });
    return culprit;
  }
}

/** Whether a block that is not on trial fails, or the page did not run. */
function isFailing({ outcome, breaksLater }: TrialResult): boolean {
  return (
    breaksLater ||
    outcome.cause !== undefined ||
    outcome.blocks.some(
      ({ block, failures, excuse }) => excuse === 'waiting' || (!block.isOnTrial && failures.length > 0),
    )
  );
}

/** Without the texts of files that none of the others uses. */
function withUsers(candidates: Candidate[]): Candidate[] {
  const indexes = new Set(candidates.map(({ fenceIndex }) => fenceIndex));
  return candidates.filter(({ users }) => users?.some((user) => indexes.has(user)) ?? true);
}
