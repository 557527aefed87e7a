import type { BlockRun, Plan, Project, RunEvent } from '#page';

export interface Results {
  runs: BlockRun[];
  durations: number[];
}

export type Request =
  | { type: 'run'; id: number; project: Project; plan: Plan; wantsOutput?: boolean; isAborted: boolean }
  | { type: 'abort'; id: number }
  | { type: 'end' };

export type Reply =
  | { type: 'event'; event: RunEvent }
  | { type: 'done'; id: number; results: Results }
  | { type: 'failed'; id: number; message: string };
