import { existsSync } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Plan } from '#page';
import {
  allPass,
  type BlockRun,
  digest,
  type Execution,
  findMismatches,
  type Project,
  projectPath,
  stoppedRun,
} from '#page';
import { FileFacts } from '../fingerprint/file-facts.js';
import { type Fingerprint, fingerprint, fingerprintInputs } from '../fingerprint/fingerprint.js';
import { Survey } from '../fingerprint/survey.js';
import { ageOf, maxAgeOf, noteRun } from './age.js';
import type { Entry } from './entry.js';
import { cacheKey } from './key.js';
import { Reasons } from './reasons.js';
import { Store } from './store.js';

// So that a build which is killed loses little.
const BATCH_FLUSH_MS = 10_000;

export type Lookup = { before: Fingerprint } & (
  | { runs: BlockRun[]; reason?: undefined }
  | { reason: string }
);

/** The id of the image that a page runs in. Nothing for a page that runs on this machine. */
export type ImageOf = (plan: Plan) => Promise<string | undefined>;

interface Result {
  plan: Plan;
  runs: BlockRun[];
  before: Fingerprint;
}

/** Decides whether stored results still hold, and stores new ones once it is sure what they came from. */
export class Cache {
  readonly store: Store;
  readonly #project: Project;
  readonly #facts: FileFacts;
  readonly #reasons: Reasons;
  readonly #isBatch: boolean;
  readonly #imageOf: ImageOf;
  #batchSurvey: Survey | undefined;
  #nextSurvey: Promise<Survey> | undefined;
  #waiting: Result[] = [];
  #flushTimer: NodeJS.Timeout | undefined;
  #flushing: Promise<void> = Promise.resolve();

  /** @param isBatch A build looks at the disk once for all its pages, and once more in `flush`. */
  constructor(
    project: Project,
    isBatch: boolean,
    onTrouble: (message: string) => void,
    imageOf: ImageOf = async () => undefined,
  ) {
    this.#imageOf = imageOf;
    this.#project = project;
    this.#facts = new FileFacts(project);
    this.#reasons = new Reasons(project);
    this.#isBatch = isBatch;
    this.store = new Store(project, onTrouble);
  }

  async fingerprint(plan: Plan): Promise<Fingerprint> {
    const image = await this.#imageOf(plan);
    return fingerprint(plan, await this.#survey(), image);
  }

  async lookUp(plan: Plan): Promise<Lookup> {
    const before = await this.fingerprint(plan);
    const mode = this.#project.cache;
    if (mode === 'refresh') return { before, reason: 'the cache is being refreshed' };
    if (!this.isCacheable(plan)) return { before, reason: 'the cache is off' };
    const key = cacheKey(plan, this.#project);
    const entry = this.store.read(key);
    if (!entry?.dependencies) return { before, reason: 'it is new, was edited or failed last time' };
    const reason = this.#reasons.explain(entry.dependencies, before);
    if (reason) return { before, reason };
    const maxAge = maxAgeOf(plan, before.words);
    if (maxAge < Infinity && !(ageOf(key, entry.blocks, this.#project) <= maxAge))
      return { before, reason: 'its results may be older than `maxAge`' };
    // A failure may be a fluke, so it gets another run unless the author has answered it.
    if (entry.mismatched && entry.mismatched === digestMismatches(plan, entry.blocks))
      return { before, reason: 'its written output differed last time' };
    return allPass(plan, entry.blocks)
      ? { before, runs: entry.blocks }
      : { before, reason: 'its stored results do not pass' };
  }

  /** The only source of results when nothing may run. */
  async serveFrozen(plan: Plan): Promise<Execution> {
    const survey = await this.#survey();
    const { content, warnings } = await fingerprintInputs(plan, survey);
    // Earlier releases counted files such as .DS_Store among the inputs.
    const withLitter = async (): Promise<string> =>
      (await survey.glob(plan.settings.inputs, { keepsLitter: true })).content;
    const entry = this.store.read(cacheKey(plan, this.#project));
    const fits = entry?.blocks.length === plan.blocks.length;
    if (fits && (entry.inputs === content || entry.inputs === (await withLitter())))
      return { runs: entry.blocks, cached: true, durations: [], warnings };
    const folder = projectPath(this.#project, this.#project.cacheFolder);
    const cause = fits
      ? 'its `inputs` have changed since its results were stored in'
      : 'there are no results for these blocks and options in';
    const message = `The cache is frozen, so this page cannot run, and ${cause} ${folder}. Build once without \`frozen\` where the tools are, and commit that folder.`;
    return { runs: [stoppedRun('frozen', message)], cached: false, durations: [], warnings };
  }

  /** What is stored for these blocks and options, whatever has changed since. */
  findStored(plan: Plan): BlockRun[] | undefined {
    const runs = this.store.read(cacheKey(plan, this.#project))?.blocks;
    return runs?.length === plan.blocks.length ? runs : undefined;
  }

  /** Whether every page will have to run, as far as can be told before any is looked up. */
  get isCold(): boolean {
    const { cache, cacheFolder } = this.#project;
    return cache === 'refresh' || (cache !== 'frozen' && !existsSync(cacheFolder));
  }

  isCacheable({ alwaysRuns, settings }: Plan): boolean {
    return !alwaysRuns && (settings.cache ?? this.#project.cache !== false);
  }

  async record(result: Result): Promise<void> {
    if (!allPass(result.plan, result.runs)) return this.store.remove(cacheKey(result.plan, this.#project));
    if (!this.#isBatch) return this.#commit(result, await this.#survey());
    this.#waiting.push(result);
    this.#flushTimer ??= setTimeout(() => this.flush(), BATCH_FLUSH_MS).unref();
  }

  /** Store what is waiting. */
  flush(): Promise<void> {
    clearTimeout(this.#flushTimer);
    this.#flushTimer = undefined;
    this.#flushing = this.#flushing.then(async () => {
      const results = this.#waiting.splice(0);
      if (results.length > 0) {
        const survey = new Survey(this.#project, this.#facts);
        for (const result of results) await this.#commit(result, survey);
      }
      this.#facts.save();
    });
    return this.#flushing;
  }

  /** A file that was written since `before` may have been read in either state, so no hash describes the run. */
  async #commit({ plan, runs, before }: Result, survey: Survey): Promise<void> {
    const key = cacheKey(plan, this.#project);
    const after = await fingerprint(plan, survey, before.image).catch(() => undefined);
    if (after?.inputs.stamp !== before.inputs.stamp) return this.store.remove(key);
    const isReusable = after.stamp === before.stamp && this.isCacheable(plan);
    const entry: Entry = {
      inputs: before.inputs.content,
      dependencies: isReusable ? after.dependencies : null,
      mismatched: digestMismatches(plan, runs),
      blocks: runs,
    };
    this.store.write(key, entry, plan.name);
    if (!isReusable) return;
    this.#reasons.remember(after);
    if (maxAgeOf(plan, after.words) < Infinity) noteRun(key, runs, this.#project);
  }

  #survey(): Survey | Promise<Survey> {
    if (this.#isBatch) {
      this.#batchSurvey ??= new Survey(this.#project, this.#facts);
      return this.#batchSurvey;
    }
    // Never older than the question, but shared by all who ask in the same turn.
    this.#nextSurvey ??= nextTurn().then(() => {
      this.#nextSurvey = undefined;
      return new Survey(this.#project, this.#facts);
    });
    return this.#nextSurvey;
  }
}

function digestMismatches({ blocks }: Plan, runs: BlockRun[]): string | undefined {
  const diffs = blocks.flatMap((block, index) =>
    findMismatches(block, runs[index] as BlockRun).map(({ diff }) => diff),
  );
  return diffs.length > 0 ? digest(diffs) : undefined;
}
