import { type BlockOutcome, judgePage, type Note, type Outcome, type Plan, type Runner } from '#core';
import { readPage } from '#markdown';
import { applyEdits, editFence, splitLines } from '#markdown/update';
import type { Adoption, Candidate } from './candidates.js';

export const TRIAL_TIMEOUT_MS = 5000;
// A `cd` that fails leaves the page higher up than its later ones count on.
const STAY_IN_SCRATCH = ['cd', 'pushd']
  .map(
    (name) =>
      `${name}() { builtin ${name} "$@" || return; case $(pwd -P) in "$(builtin cd ~ && pwd -P)"*|"$TMPDIR"*) ;; *) builtin cd ~; echo "${name}: outside the scratch folder" >&2; return 1 ;; esac; }`,
  )
  .join('\n');

/** What a page did with some of its fences marked. */
export interface TrialResult {
  outcome: Outcome;
  /** A later page of the series fails that passed before. */
  breaksLater: boolean;
  /** By the index of the fence. */
  blocks: Map<number, BlockOutcome & { doubt: Note | undefined }>;
}

/** Runs one page with any choice of its fences marked, and never in the author's folder. */
export class Trial {
  readonly #adoption: Adoption;
  readonly #runner: Runner;
  readonly #signal: AbortSignal;
  readonly #onRun: (fences: number) => void;
  /** The later pages that passed in the first run, which has nothing new marked. */
  #followers: Plan[] | undefined;

  constructor(adoption: Adoption, runner: Runner, signal: AbortSignal, onRun: (fences: number) => void) {
    this.#adoption = adoption;
    this.#runner = runner;
    this.#signal = signal;
    this.#onRun = onRun;
  }

  /** The page's text with these fences marked. Under `auto`, the others have to be turned off. */
  textWith(marked: Candidate[]): string {
    const { page, blocks } = this.#adoption.plan;
    const file = splitLines(page.text);
    const isAuto = new Set(blocks.flatMap((block) => (block.isAuto ? block.fenceIndex : [])));
    const chosen = new Set(marked.map(({ fenceIndex }) => fenceIndex));
    return applyEdits(file, [
      ...marked.flatMap(({ fence, words, lang }) => editFence(fence, file, words, [], lang)),
      ...this.#adoption.candidates
        .filter(({ fenceIndex }) => isAuto.has(fenceIndex) && !chosen.has(fenceIndex))
        .flatMap(({ fence }) => editFence(fence, file, { exec: 'exec=false' })),
    ]);
  }

  /**
   * @param settled Marked fences that have to pass, as those that the author marked do.
   * @param tried Marked fences whose failure does not stop the page.
   */
  async run(settled: Candidate[], tried: Candidate[]): Promise<TrialResult> {
    const runner = this.#runner;
    this.#signal.throwIfAborted();
    this.#onRun([...settled, ...tried].filter(({ users }) => !users).length);
    const page = await readPage(
      this.#adoption.plan.page.path ?? '',
      this.textWith([...settled, ...tried]),
      runner.project,
    );
    const linked = await runner.withSeries(runner.plan(page));
    const { settings } = linked;
    const onTrial = new Map(tried.map((candidate) => [candidate.fenceIndex, candidate]));
    const isGuarded = !settings.container && this.#adoption.mayWrite;
    const plan: Plan = {
      ...linked,
      settings: {
        ...settings,
        cwd: settings.container && settings.cwd,
        setup: isGuarded ? [...settings.setup, STAY_IN_SCRATCH] : settings.setup,
      },
      blocks: linked.blocks.map((block) => {
        const candidate = onTrial.get(block.fenceIndex);
        if (!candidate) return block;
        const timeout = Math.min(block.settings.timeout, candidate.isSlow ? Infinity : TRIAL_TIMEOUT_MS);
        return { ...block, isOnTrial: true, settings: { ...block.settings, timeout } };
      }),
    };
    const outcome = judgePage(plan, await runner.execute(plan, this.#signal));
    this.#signal.throwIfAborted();
    const doubts = outcome.warnings.filter(({ rule }) => /^(?:hidden-failure|not-run)$/.test(rule));
    const blocks = outcome.blocks.map((result) => {
      const { fenceIndex, line } = result.block;
      const end = line + (page.fences[fenceIndex]?.source.split('\n').length ?? 0);
      const doubt = doubts.find(
        (note) => note.line >= line && note.line <= end && !note.message.startsWith('In `setup`'),
      );
      return [fenceIndex, { ...result, doubt }] as const;
    });
    const breaksLater = outcome.failures.length === 0 && !(await this.#passesLater(plan));
    return { outcome, breaksLater, blocks: new Map(blocks) };
  }

  async #passesLater(tried: Plan): Promise<boolean> {
    const before = this.#followers;
    const passing: Plan[] = [];
    for (const follower of before ?? this.#adoption.followers) {
      const earlier = follower.earlier?.map((page) => (page.name === tried.name ? tried : page));
      const plan = { ...follower, earlier, settings: { ...follower.settings, setup: tried.settings.setup } };
      const { failures, cause } = judgePage(plan, await this.#runner.execute(plan, this.#signal));
      this.#signal.throwIfAborted();
      if (failures.length === 0 && !cause) passing.push(follower);
    }
    this.#followers ??= passing;
    return passing.length === this.#followers.length;
  }
}
