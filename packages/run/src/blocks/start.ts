import { mkdirSync } from 'node:fs';
import type { PageSettings } from '#page';
import { type BlockRun, outputOf, stoppedRun } from '#page';
import { type Fault, Shell, type ShellState } from '#shell';
import type { Workspace } from '../world/workspace.js';
import { runSource } from './foreground.js';
import type { Guard } from './guard.js';

export const SHELL_START_MS = 10_000;

/** The shell, or the failed run to report in place of its first block's. */
type Started = { shell: Shell; faults: Fault[] } | BlockRun;

/** Start a shell, and run `setup` in it unless it goes on from `state`. */
export async function startShell(
  settings: PageSettings,
  workspace: Workspace,
  guard: Guard,
  state?: ShellState,
): Promise<Started> {
  const { scope, bash, start: cwd, env } = workspace;
  // An earlier shell of the page may have removed it.
  mkdirSync(workspace.home, { recursive: true });
  const terminalColumns = settings.tty ? settings.columns : undefined;
  const shell = await Shell.start({ scope, bash, cwd, env, terminalColumns }, guard.signal, state);
  guard.restart(settings.timeout);
  const faults: Fault[] = [];
  for (const source of state ? [] : settings.setup) {
    const run = await runSource(source, shell, workspace, guard);
    if (run.stop || run.shellExited || run.exitCode !== 0) {
      const cause =
        run.stop?.message ?? `It ended${run.shellExited ? ' the shell' : ''} with exit code ${run.exitCode}.`;
      const message = `\`setup\` failed. ${cause} Fix the \`setup\` option.`;
      return { ...stoppedRun(run.stop?.rule ?? 'setup', message), laterOutput: outputOf(run) };
    }
    faults.push(...(run.faults ?? []));
  }
  return { shell, faults };
}
