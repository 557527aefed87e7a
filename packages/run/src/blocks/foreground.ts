import type { BlockRun } from '#page';
import { BROKEN_PIPE } from '#page';
import type { RunOptions, Shell } from '#shell';
import type { Workspace } from '../world/workspace.js';
import type { Guard } from './guard.js';

/** Run source to its end, and keep of it only what may be shown. */
export async function runSource(
  source: string,
  shell: Shell,
  { display }: Workspace,
  guard: Guard,
  options: Omit<RunOptions, 'signal'> = {},
): Promise<BlockRun> {
  const watcher = guard.watcher((raw) => display.plain(shell.tidy(raw)));
  const onOutput = (raw: string): void => {
    watcher?.(raw);
    options.onOutput?.(raw);
  };
  const result = await shell.run(source, { ...options, signal: guard.signal, onOutput });
  const { commands, exitCode, ending } = result;
  // Whether `seq 9 | head -1` breaks its pipe is a matter of timing, and must not change what is stored.
  const faults = result.faults.filter(
    (fault) => fault.exitCode !== 0 || fault.pipeline?.some((code) => code !== 0 && code !== BROKEN_PIPE),
  );
  const outputs = display.render(
    commands.map((command) => command.output),
    options.keyboard && true,
  );
  const stop = guard.stopFor(ending);
  return {
    commands: commands.map((command, index) => ({ ...command, output: outputs[index] ?? '' })),
    exitCode,
    ...(faults.length > 0 && {
      faults: faults.map((fault) => ({ ...fault, text: display.plain(fault.text) })),
    }),
    ...(ending.type === 'shell-exited' && { shellExited: true }),
    ...(stop && { stop }),
  };
}

/** End a shell, and add what it still printed to its last block. */
export async function endShell(
  shell: Shell,
  last: BlockRun,
  { display }: Workspace,
  guard: Guard,
): Promise<BlockRun> {
  const onOutput = guard.watcher((raw) => display.plain(shell.tidy(raw)));
  const { output, faults, trapExitCode, ending } = await shell.end({ signal: guard.signal, onOutput });
  const commands = last.commands.map((command, index) =>
    index === last.commands.length - 1
      ? { ...command, output: command.output + display.render([output]).join('') }
      : command,
  );
  const stop = guard.stopFor(ending);
  return {
    ...last,
    commands,
    ...(trapExitCode && { trapExitCode }),
    ...(faults.length > 0 && {
      faults: [
        ...(last.faults ?? []),
        ...faults.map((fault) => ({ ...fault, text: display.plain(fault.text) })),
      ],
    }),
    ...(stop && {
      stop: { ...stop, message: `At the end of the page, as the shell was exiting: ${stop.message}` },
    }),
  };
}
