import { mkdirSync } from 'node:fs';
import { type BlockRun, outputOf, type PageSettings, stoppedRun } from '#page';
import { type Fault, Shell, type ShellState } from '#shell';
import type { Workspace } from '../world/workspace.js';
import { runSource } from './foreground.js';
import type { Guard } from './guard.js';

export const SHELL_START_MS = 10_000;

export function startShell(
  { tty, columns }: PageSettings,
  { scope, bash, home, start: cwd, env }: Workspace,
  guard: Guard,
  { state, keepsState }: { state: ShellState | undefined; keepsState: boolean },
): Promise<Shell> {
  // An earlier shell of the page may have removed it.
  mkdirSync(home, { recursive: true });
  const terminalColumns = tty ? columns : undefined;
  return Shell.start({ scope, bash, cwd, env, terminalColumns, keepsState }, guard.signal, state);
}

/** Gives its hidden failures, or the failed run to report in place of the first block's. */
export async function runSetup(
  { setup, timeout }: PageSettings,
  shell: Shell,
  workspace: Workspace,
  guard: Guard,
): Promise<Fault[] | BlockRun> {
  guard.restart(timeout);
  const faults: Fault[] = [];
  for (const source of setup) {
    const run = await runSource(source, shell, workspace, guard);
    if (run.stop || run.shellExited || run.exitCode !== 0) {
      const cause =
        run.stop?.message ?? `It ended${run.shellExited ? ' the shell' : ''} with exit code ${run.exitCode}.`;
      const message = `\`setup\` failed. ${cause} Fix the \`setup\` option.`;
      return { ...stoppedRun(run.stop?.rule ?? 'setup', message), laterOutput: outputOf(run) };
    }
    faults.push(...(run.faults ?? []));
  }
  return faults;
}
