import { type Fault, readsStatus } from '#shell';
import { fileLine } from '../plan/block.js';
import { type Block, holdsText, type Plan } from '../plan/types.js';
import { allows, BROKEN_PIPE, NOT_FOUND, showExitCode } from '../result/exit-codes.js';
import type { BlockRun } from '../result/types.js';
import { findReplErrors } from './repl-errors.js';
import { spansOf } from './spans.js';

interface HiddenFailure {
  line: number;
  message: string;
  strict: boolean;
  last?: boolean;
}

/**
 * Failures that the block's exit code does not show.
 *
 * @param known The codes that commands are known to end with, by their index.
 */
export function findHiddenFailures(
  plan: Plan,
  index: number,
  run: BlockRun,
  known: Map<number, number>,
): HiddenFailure[] {
  const block = plan.blocks[index] as Block;
  const { exit, strict } = block.settings;
  const found: HiddenFailure[] = [];
  for (const fault of run.setupFaults ?? []) {
    const message = describeFault(fault, [0]);
    if (message)
      found.push({
        line: block.line,
        message: `In \`setup\`: ${message}`,
        strict: plan.settings.strict && fault.kind !== 'nested',
      });
  }
  const spans = spansOf(run);
  const commandOf = (fault: Fault): number => spans.findIndex(({ to }) => fault.line < to);
  const faults = run.faults ?? [];
  for (const fault of faults) {
    const message = describeFault(fault, exit);
    if (!message || known.get(commandOf(fault)) === fault.exitCode) continue;
    // One missing command can show in its own status, in that of a loop around it, and in bash's message.
    const twins = faults.filter(
      (other) => other !== fault && commandOf(other) === commandOf(fault) && has127(other),
    );
    const isPlain = (other: Fault): boolean => !other.kind && other.text.includes(fault.text);
    if (fault.kind === 'not-found' && twins.some(isPlain)) continue;
    if (fault.kind === 'nested' && has127(fault) && twins.some(({ kind }) => kind === 'not-found')) continue;
    const isAtEnd = fault.last || (fault.kind === 'not-found' && twins.some(({ last }) => last));
    if (isAtEnd && nextBlockReadsStatus(plan, index)) continue;
    // Nested ones only warn, since pages that have them passed `strict` before they could be seen.
    found.push({
      line: fileLine(block, fault.line),
      message,
      strict: strict && fault.kind !== 'nested',
      last: isAtEnd,
    });
  }
  if (!run.stop) found.push(...findReplErrors(block, run).map((error) => ({ ...error, strict })));
  if (run.trapExitCode && !allows(exit, run.trapExitCode)) {
    const message = `At the end of the page, an EXIT trap ended the shell with exit ${showExitCode(run.trapExitCode)}. Fix the trap, or allow that code with \`exit\`.`;
    found.push({ line: block.line, message, strict });
  }
  return found;
}

function has127({ exitCode, pipeline = [] }: Fault): boolean {
  return exitCode === NOT_FOUND || pipeline.includes(NOT_FOUND);
}

function describeFault(fault: Fault, exit: Block['settings']['exit']): string | undefined {
  // Bash would look only at a pipeline's last stage, but the author means all of it.
  if (fault.checked || (fault.pipeline && /\|\| *true$/.test(fault.text) && !has127(fault))) return undefined;
  const isBad = (code: number): boolean => code !== 0 && !allows(exit, code);
  const cure = (code: number): string =>
    code === NOT_FOUND
      ? cureMissing()
      : `Fix it or, if this is right, add \`|| true\` or allow it with exit=${typeof exit === 'string' ? exit : [...exit, code]}.`;
  if (fault.kind === 'not-found')
    return isBad(NOT_FOUND)
      ? `The command \`${fault.text}\` was not found, and the block went on. ${cureMissing(fault.text)}`
      : undefined;
  const stage = fault.pipeline?.find((code) => code !== BROKEN_PIPE && isBad(code));
  if (stage !== undefined) {
    return `A stage of the pipeline \`${fault.text}\` failed with exit ${showExitCode(stage)} (codes ${fault.pipeline?.join(' | ')}). ${cure(stage)}`;
  }
  // Under pipefail a broken pipe becomes the pipeline's own code.
  if (fault.last || !isBad(fault.exitCode) || (fault.pipeline && fault.exitCode === BROKEN_PIPE))
    return undefined;
  return `\`${fault.text}\` failed with exit ${showExitCode(fault.exitCode)}, and the block went on. ${cure(fault.exitCode)}`;
}

function cureMissing(name = 'its-name'): string {
  return `Check its spelling, install the program or name its folder in \`path\`, or add requires=${name} to leave the block out where it is missing.`;
}

function nextBlockReadsStatus({ blocks }: Plan, index: number): boolean {
  const session = blocks[index]?.settings.session;
  for (let next = index + 1; next < blocks.length; next++) {
    const { script, settings } = blocks[next] as Block;
    if (settings.session === session && !holdsText(settings)) return readsStatus(script);
  }
  return false;
}
