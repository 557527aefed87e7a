import type { Project } from '#page';
import type { Layer } from '../blocks/task.js';
import { findLacking } from '../world/requires.js';

/** `requires` on a block: leave it out if a program is missing by the time its turn comes. */
export function requiring(project: Project): Layer {
  return async (task, next) => {
    const { plan, block } = task;
    const { requires = [] } = block.settings;
    const lacking = findLacking({ ...plan, settings: { ...plan.settings, requires } }, project);
    return lacking.length > 0 ? { commands: [], exitCode: null, lacking } : next(task);
  };
}
