import { resolve } from 'node:path';
import { type LatestRun, type Plan, type RunEvent, readText, type SharedRuns } from '#core';
import { readPage } from '#markdown';
import { shareSeries } from '../pages/series.js';
import type { RunStatus } from '../protocol.js';
import { anchorOf } from './card-ids.js';

const OUTPUT_LINES = 8;
const OUTPUT_LENGTH = 2000;
const SOURCE_LENGTH = 200;
// A page that Astro has not asked for by then may have a mistake that keeps it from our plugin.
const COMPILING_MS = 5000;

/** What is being done for one page. */
interface Activity {
  type: 'block' | 'setup' | 'teardown' | 'image';
  name: string;
  line?: number;
  since: number;
  output: string;
  /** Read only if a browser asks. */
  plan?: Promise<Plan | undefined>;
}

/** Follows the runner's events, to tell what a page is waiting for. */
export class Progress {
  readonly #runs: SharedRuns;
  /** Events give the lines of this plan, though a save of prose may move them meanwhile. */
  readonly #startedWith = new WeakMap<LatestRun, Plan>();
  /** When a save cancelled each run, be it a finished one. */
  readonly #cancelledAt = new WeakMap<LatestRun, number>();
  readonly #activities = new Map<string, Activity>();

  constructor(runs: SharedRuns) {
    this.#runs = runs;
  }

  note(event: RunEvent): void {
    if (event.type === 'warning' || event.type === 'slow') return;
    const { type, name } = event;
    const current = this.#activities.get(name);
    const fresh = { name, since: performance.now(), output: '' };
    if (type === 'start' || type === 'block-end' || (type === 'image' && event.done)) {
      this.#activities.delete(name);
    } else if (type === 'output') {
      // A job in the background may print while a later block runs.
      if (current?.line === event.line) current.output = tail(current.output + event.text);
    } else if (type === 'image') {
      const pull = current?.type === type ? current : { ...fresh, type };
      this.#activities.set(name, { ...pull, output: tail(`${pull.output}${event.text}\n`) });
    } else {
      this.#activities.set(name, { ...fresh, type, line: event.line });
    }
  }

  noteStart(run: LatestRun): void {
    this.#startedWith.set(run, run.plan);
    run.controller.signal.addEventListener('abort', () => this.#cancelledAt.set(run, performance.now()));
  }

  noteEnd({ plan }: LatestRun): void {
    if (this.#runs.underWay().length === 0) this.#activities.clear();
    else if (this.#activities.get(plan.name)?.type === 'teardown') this.#activities.delete(plan.name);
  }

  /** @param among The runs that a page's cards came from. Without any, it may be about to get its first. */
  async describe(among: LatestRun[]): Promise<RunStatus | undefined> {
    const runs = this.#runs.underWay().filter((run) => among.length === 0 || among.includes(run));
    const run = runs.toSorted((a, b) => a.startedAt - b.startedAt).at(-1);
    if (!run) return this.#describeSaved(among);
    const own = this.#activities.get(run.plan.name);
    const activity = own ?? (await this.#findBlocker(run));
    if (!activity)
      return { title: `Starting ${run.plan.name}`, ms: performance.now() - run.startedAt, output: '' };

    const { type, name, line, since, output } = activity;
    const blocks = type === 'block' ? ((await this.#planOf(activity))?.blocks ?? []) : [];
    const index = blocks.findIndex((block) => block.line === line);
    const subject = {
      block: `${name}:${(own && run.plan.blocks[index]?.line) ?? line}`,
      setup: `the setup of ${name}`,
      teardown: `the teardown of ${name}`,
      image: `the container image of ${name}`,
    }[type];
    return {
      title: `${own && type !== 'image' ? 'Running' : 'Waiting for'} ${subject}`,
      source: blocks[index]?.script.trim().split('\n', 1)[0]?.slice(0, SOURCE_LENGTH),
      anchor: index === -1 ? undefined : anchorOf(name, index),
      ms: performance.now() - since,
      output,
    };
  }

  /** A run starts only when Astro has compiled the page as far as our plugin, which can take a while. */
  #describeSaved(runs: LatestRun[]): RunStatus | undefined {
    for (const run of runs) {
      const ms = performance.now() - (this.#cancelledAt.get(run) ?? -Infinity);
      if (ms < COMPILING_MS) return { title: `Starting ${run.plan.name}`, ms, output: '' };
    }
    return undefined;
  }

  /** Another page of its series, or else one that may hold its place in the queue. */
  async #findBlocker({ plan }: LatestRun): Promise<Activity | undefined> {
    const activities = [...this.#activities.values()];
    for (const activity of activities) {
      const other = await this.#planOf(activity);
      if (other && (await shareSeries(this.#runs.runner, plan, other))) return activity;
    }
    return activities[0];
  }

  /** An earlier page of a series may never have been rendered. */
  #planOf(activity: Activity): Promise<Plan | undefined> {
    const { runner } = this.#runs;
    const path = resolve(runner.project.root, activity.name);
    const run = this.#runs.get(path);
    activity.plan ??=
      run && !run.execution
        ? Promise.resolve(this.#startedWith.get(run))
        : readPage(path, readText(path) ?? '', runner.project).then(
            (page) => runner.plan(page),
            () => undefined,
          );
    return activity.plan;
  }
}

function tail(output: string): string {
  return output
    .slice(-OUTPUT_LENGTH)
    .split('\n')
    .slice(-OUTPUT_LINES - 1)
    .join('\n');
}
