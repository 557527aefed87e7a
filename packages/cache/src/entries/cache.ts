import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Block, Plan } from '#page';
import {
  allPass,
  type BlockRun,
  digest,
  type Execution,
  findMismatches,
  type Project,
  projectPath,
  stoppedRun,
  untilAborted,
} from '#page';
import { OutOfBounds } from '../fingerprint/bounds.js';
import { DiskView } from '../fingerprint/disk-view.js';
import { type Memory, notesFolderOf, openMemory } from '../fingerprint/file-facts.js';
import { type Dependencies, findDependencies } from '../fingerprint/fingerprint.js';
import { Polling } from '../fingerprint/polling.js';
import { ageOf, maxAgeOf, noteRun } from './age.js';
import type { Entry } from './entry.js';
import { cacheKey } from './key.js';
import { MachineNotes, valuesOf } from './machine-notes.js';
import { Store } from './store.js';

// So that a build which is killed loses little.
const BATCH_FLUSH_MS = 10_000;
const MOST_PROGRAMS_LISTED = 30;

/** The state of all that a page depends on, at one moment. */
export interface Fingerprint extends Dependencies {
  inputs: { content: string; stamp: string; warnings: string[] };
  image: string | undefined;
  /** Why what it depends on could not be found, in which case `found` is empty. */
  doubt?: string;
  /** Changes when the page may have to run again. */
  content: string;
  /** Changes when any of the files is written, even back to what it was. */
  stamp: string;
}

export type HitOrMiss = { before: Fingerprint } & (
  | { runs: BlockRun[]; reason?: undefined }
  | { reason: string }
);

/** The id of the image that a page runs in. Nothing for a page that runs on this machine. */
export type ImageOf = (plan: Plan) => Promise<string | undefined>;

type Result = { plan: Plan; runs: BlockRun[]; before: Fingerprint };

/** Decides whether stored results still hold, and stores new ones once it is sure what they came from. */
export class Cache {
  readonly store: Store;
  readonly #project: Project;
  readonly #memory: Memory;
  readonly #notes: MachineNotes;
  readonly #polling = new Polling();
  readonly #isBatch: boolean;
  readonly #imageOf: ImageOf;
  readonly #views = new Map<boolean, Promise<DiskView>>();
  #waiting: Result[] = [];
  #flushTimer: NodeJS.Timeout | undefined;
  #flushing: Promise<void> = Promise.resolve();

  /** @param isBatch A build looks at the disk once for all its pages, and once more in `flush`. */
  constructor(project: Project, isBatch: boolean, onTrouble: (message: string) => void, imageOf: ImageOf) {
    this.#project = project;
    this.#memory = openMemory(notesFolderOf(project));
    this.#notes = new MachineNotes(notesFolderOf(project), project.root);
    this.#isBatch = isBatch;
    this.#imageOf = imageOf;
    this.store = new Store(project, this.#notes, onTrouble);
  }

  /** @param isPoll It is asked again and again, so large installed folders may be a few seconds behind. */
  async fingerprint(plan: Plan, isPoll = false): Promise<Fingerprint> {
    const image = await this.#imageOf(plan);
    return this.#fingerprint(plan, await this.#view(isPoll && !this.#isBatch), image);
  }

  async lookUp(plan: Plan, signal?: AbortSignal): Promise<HitOrMiss> {
    const before = await untilAborted(this.fingerprint(plan), signal);
    const miss = (reason: string): HitOrMiss => ({ before, reason });
    if (this.#project.cache === 'refresh') return miss('the cache is being refreshed');
    const key = cacheKey(plan, this.#project);
    const entry = this.store.read(key);
    const refusal = this.#refuse(plan, before, entry);
    if (refusal || !entry?.dependencies) return miss(refusal ?? 'it is new, was edited or failed last time');
    const change = this.#notes.findChange(key, entry.dependencies, before);
    if (change) return miss(change);
    const maxAge = maxAgeOf(plan, before.words);
    if (maxAge < Infinity && !(ageOf(key, entry.blocks, this.#project) <= maxAge))
      return miss('its results may be older than `maxAge`');
    // A failure may be a fluke, so it gets another run unless the author has answered it.
    const mismatched = digestMismatches(plan, entry.blocks);
    if (mismatched && mismatched === entry.mismatched) return miss('its written output differed last time');
    if (digestMismatches(plan, entry.blocks, ({ settings }) => Boolean(settings.retry)))
      return miss('a `retry` block now waits for other output');
    return allPass(plan, entry.blocks)
      ? { before, runs: entry.blocks }
      : miss('its stored results do not pass');
  }

  /** One line for a person: what the page depends on, or why it is never reused. */
  async describe(plan: Plan): Promise<string> {
    if (this.#project.cache === 'frozen')
      return 'depends only on its blocks, options and `inputs`: the cache is frozen';
    const now = await this.fingerprint(plan);
    const refusal = this.#refuse(plan, now, this.store.read(cacheKey(plan, this.#project)));
    if (refusal) return `is never reused, because ${refusal}`;
    const names = [...now.found].flatMap(([name, { hash, local }]) => (hash || local ? name : []));
    const programs = names.filter((name) => name.startsWith('program '));
    // The names are worded for a change, as in "a file of the site changed".
    const list = [
      ...names
        .filter((name) => !programs.includes(name))
        .map((name) => name.replace(/^an? /, 'each ').replace(/^another /, 'each other ')),
      ...programs.slice(0, MOST_PROGRAMS_LISTED),
      ...(programs.length > MOST_PROGRAMS_LISTED
        ? [`${programs.length - MOST_PROGRAMS_LISTED} more programs that its words name`]
        : []),
    ];
    const hours = maxAgeOf(plan, now.words) / 3_600_000;
    return `depends on: ${list.join(', ')}${hours < Infinity ? `; and is reused for ${+hours.toFixed(2)} h` : ''}`;
  }

  /** The only source of results when nothing may run. */
  async serveFrozen(plan: Plan): Promise<Execution> {
    const view = await this.#view(false);
    const { content, warnings } = await describeInputs(plan, view);
    // Earlier releases counted files such as .DS_Store among the inputs.
    const withLitter = async (): Promise<string> =>
      (await view.glob(plan.settings.inputs, 'inputs with litter')).content;
    const entry = this.store.read(cacheKey(plan, this.#project));
    const fits = entry?.blocks.length === plan.blocks.length;
    if (fits && content && (entry.inputs === content || entry.inputs === (await withLitter())))
      return { runs: entry.blocks, cached: true, durations: [], warnings };
    const folder = projectPath(this.#project, this.#project.cacheFolder);
    const cause = fits
      ? 'its `inputs` have changed since its results were stored in'
      : 'there are no results for these blocks and options in';
    const message = `The cache is frozen, so this page cannot run, and ${cause} ${folder}. Build once without \`frozen\` where the tools are, and commit that folder. A page that fails there stores nothing.`;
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

  async record(result: Result): Promise<void> {
    if (!allPass(result.plan, result.runs)) return this.store.remove(cacheKey(result.plan, this.#project));
    if (!this.#isBatch) return this.#commit(result, await this.#view(false));
    this.#waiting.push(result);
    this.#flushTimer ??= setTimeout(() => this.flush(), BATCH_FLUSH_MS).unref();
  }

  /** Store what is waiting. */
  flush(): Promise<void> {
    clearTimeout(this.#flushTimer);
    this.#flushTimer = undefined;
    this.#flushing = this.#flushing.then(async () => {
      const view = new DiskView(this.#project, this.#memory);
      for (const result of this.#waiting.splice(0)) await this.#commit(result, view);
      for (const facts of Object.values(this.#memory)) facts.save();
    });
    return this.#flushing;
  }

  /** Why no results of this page can be reused, however little changes. */
  #refuse(plan: Plan, { doubt }: Fingerprint, entry: Entry | undefined): string | undefined {
    if (!this.isCacheable(plan)) return 'the cache is off';
    return (
      doubt ??
      (entry?.dependencies === null ? this.#notes.read(cacheKey(plan, this.#project))?.trouble : undefined)
    );
  }

  isCacheable({ alwaysRuns, settings }: Plan): boolean {
    return !alwaysRuns && (settings.cache ?? this.#project.cache !== false);
  }

  /** A file that was written since `before` may have been read in either state, so no hash describes the run. */
  async #commit({ plan, runs, before }: Result, view: DiskView): Promise<void> {
    const key = cacheKey(plan, this.#project);
    const after = before.doubt
      ? before
      : await this.#fingerprint(plan, view, before.image).catch(() => undefined);
    if (after?.inputs.stamp !== before.inputs.stamp) return this.store.remove(key);
    const isReusable = !after.doubt && after.stamp === before.stamp && this.isCacheable(plan);
    const dependencies = isReusable ? valuesOf(after, 'hash') : null;
    const mismatched = digestMismatches(plan, runs);
    this.store.write(
      key,
      { inputs: before.inputs.content, dependencies, mismatched, blocks: runs },
      plan.name,
    );
    if (this.isCacheable(plan)) this.#notes.write(key, after, isReusable ? undefined : before);
    if (isReusable && maxAgeOf(plan, after.words) < Infinity) noteRun(key, runs, this.#project);
  }

  async #fingerprint(plan: Plan, view: DiskView, image: string | undefined): Promise<Fingerprint> {
    const known = { inputs: await describeInputs(plan, view), image };
    try {
      const now = await findDependencies(plan, view, image);
      const firm = [...now.found].filter(([, { mayBeWritten }]) => !mayBeWritten);
      const stamp = digest(firm.map(([name, state]) => [name, state.hash, state.local, state.stamp]));
      return { ...known, ...now, stamp, content: this.#polling.digest(now.found) };
    } catch (error) {
      if (!(error instanceof OutOfBounds)) throw error;
      const nothing = { found: new Map(), words: new Set<string>(), reachesProject: true };
      return {
        ...known,
        ...nothing,
        doubt: error.message,
        content: known.inputs.content,
        stamp: randomUUID(),
      };
    }
  }

  /** Never older than the question, but shared by all who ask in the same turn, or in the same build. */
  #view(isPoll: boolean): Promise<DiskView> {
    const view =
      this.#views.get(isPoll) ??
      nextTurn().then(() => {
        if (!this.#isBatch) this.#views.delete(isPoll);
        return new DiskView(this.#project, this.#memory, (key, look) =>
          this.#polling.defer(key, look, isPoll),
        );
      });
    this.#views.set(isPoll, view);
    return view;
  }
}

/** With no `content` where they cannot be listed in time, and then no stored results match. */
async function describeInputs({ settings }: Plan, view: DiskView): Promise<Fingerprint['inputs']> {
  try {
    const { content, stamp } = await view.glob(settings.inputs);
    const warnings: string[] = [];
    for (const pattern of new Set(settings.inputs)) {
      if (pattern.startsWith('!') || (await view.glob([pattern])).files.length > 0) continue;
      warnings.push(
        `The \`inputs\` glob "${pattern}" matches no file. Globs start at the project root: correct it or remove it.`,
      );
    }
    return { content, stamp, warnings };
  } catch (error) {
    if (!(error instanceof OutOfBounds)) throw error;
    const warning = `No stored results can be used, because ${error.message}. Narrow \`inputs\`.`;
    return { content: '', stamp: '', warnings: [warning] };
  }
}

function digestMismatches(
  { blocks }: Plan,
  runs: BlockRun[],
  counts = (_: Block) => true,
): string | undefined {
  const diffs = blocks.flatMap((block, index) =>
    counts(block) && runs[index] ? findMismatches(block, runs[index]).map(({ diff }) => diff) : [],
  );
  return diffs.length > 0 ? digest(diffs) : undefined;
}
