import { delimiter, resolve } from 'node:path';
import type { Plan, Project } from '#page';
import { type BlockRun, type Execution, lineOfOption, NOT_RUN } from '#page';
import { findOnPath, isProgram, searchPath } from '#run/lookup';

/** The programs in `requires` that the page would not find. */
export function findLacking({ settings }: Plan, project: Project): string[] {
  if (settings.requires.length === 0) return [];
  const path = searchPath(project, settings).join(delimiter);
  return settings.requires.filter((name) =>
    name.includes('/') ? !isProgram(resolve(project.root, name)) : !findOnPath(name, path),
  );
}

/** In place of a run: the stored results, if there are any, and a word on why. */
export function excuseLacking(plan: Plan, lacking: string[], stored: BlockRun[] | undefined): Execution {
  const cause = `This page requires ${lacking.map((name) => `\`${name}\``).join(', ')}, which this machine lacks, so it did not run.`;
  const note = { rule: 'requires', line: lineOfOption(plan.page, 'requires') };
  if (plan.settings.strict || plan.blocks.some(({ settings }) => settings.strict)) {
    const stop = {
      ...note,
      message: `${cause} With \`strict\`, that fails. Install it, or set \`strict: false\` for this page.`,
    };
    return { ...NOT_RUN, runs: [{ commands: [], exitCode: null, stop }] };
  }
  const message = `${cause} ${stored ? 'It shows stored results, which may be out of date. ' : ''}Install it to check the page.`;
  return { ...NOT_RUN, runs: stored ?? [], cached: stored !== undefined, excuse: { ...note, message } };
}
