import type { Block, BlockRun, Plan } from '#page';
import type { Shell } from '#shell';
import type { Workspace } from '../world/workspace.js';
import { runSource } from './foreground.js';
import type { Guard } from './guard.js';
import type { Shells } from './shells.js';

/** One block, about to run. */
export interface Task {
  plan: Plan;
  index: number;
  block: Block;
  signal: AbortSignal | undefined;
  shells: Shells;
  /** How it lets time pass between two tries. */
  wait: (ms: number) => Promise<void>;
  /** How its commands get to a shell. */
  drive: (block: Block, shell: Shell, workspace: Workspace, guard: Guard) => Promise<BlockRun>;
}

/** A capability, wrapped around the running of a block. It passes on a task that does not use it. */
export type Layer = (task: Task, next: (task: Task) => Promise<BlockRun>) => Promise<BlockRun>;

export const runPlainly: Task['drive'] = ({ script, settings: { stdin } }, shell, workspace, guard) =>
  runSource(script, shell, workspace, guard, { stdin });
