import type { Block, BlockRun, Plan, Project } from '#page';
import type { Workspace } from '../world/workspace.js';

export interface Failure {
  plan: Plan;
  block: Block;
  run: BlockRun;
  /** The end of it, as plain text. */
  output: string;
  project: Project;
  workspace: Pick<Workspace, 'home' | 'start' | 'env'>;
}

export interface Hint {
  text: string;
  /** It is surely the cause, so nobody should be told to accept the exit code. */
  isCure?: boolean;
  /** It ends with an option that a series takes from its first page. */
  isForFirstPage?: boolean;
}
