import { type Fault, readsStatus } from '#shell';
import { fileLine } from '../plan/block.js';
import type { Block, Plan } from '../plan/types.js';
import { allows, BROKEN_PIPE, showExitCode } from '../result/exit-codes.js';
import type { BlockRun } from '../result/types.js';

interface HiddenFailure {
  line: number;
  message: string;
  strict: boolean;
  last?: boolean;
}

/** Failures that the block's exit code does not show. */
export function findHiddenFailures(plan: Plan, index: number, run: BlockRun): HiddenFailure[] {
  const block = plan.blocks[index] as Block;
  const { exit, strict } = block.settings;
  const found: HiddenFailure[] = [];
  for (const fault of run.setupFaults ?? []) {
    const message = describeFault(fault, [0]);
    if (message)
      found.push({ line: block.line, message: `In \`setup\`: ${message}`, strict: plan.settings.strict });
  }
  for (const fault of run.faults ?? []) {
    const message = describeFault(fault, exit);
    if (!message || (fault.last && nextBlockReadsStatus(plan, index))) continue;
    found.push({ line: fileLine(block, fault.line), message, strict, last: fault.last });
  }
  if (run.trapExitCode && !allows(exit, run.trapExitCode)) {
    const message = `At the end of the page, an EXIT trap ended the shell with exit ${showExitCode(run.trapExitCode)}. Fix the trap, or allow that code with \`exit\`.`;
    found.push({ line: block.line, message, strict });
  }
  return found;
}

function describeFault(fault: Fault, exit: Block['settings']['exit']): string | undefined {
  if (fault.checked) return undefined;
  const isBad = (code: number): boolean => code !== 0 && !allows(exit, code);
  const cure = (code: number): string =>
    `Fix it or, if this is right, add \`|| true\` or allow it with exit=${typeof exit === 'string' ? exit : [...exit, code]}.`;
  const stage = fault.pipeline?.find((code) => code !== BROKEN_PIPE && isBad(code));
  if (stage !== undefined) {
    return `A stage of the pipeline \`${fault.text}\` failed with exit ${showExitCode(stage)} (codes ${fault.pipeline?.join(' | ')}). ${cure(stage)}`;
  }
  // Under pipefail a broken pipe becomes the pipeline's own code.
  if (fault.last || !isBad(fault.exitCode) || (fault.pipeline && fault.exitCode === BROKEN_PIPE))
    return undefined;
  return `\`${fault.text}\` failed with exit ${showExitCode(fault.exitCode)}, and the block went on. ${cure(fault.exitCode)}`;
}

function nextBlockReadsStatus({ blocks }: Plan, index: number): boolean {
  const session = blocks[index]?.settings.session;
  for (let next = index + 1; next < blocks.length; next++) {
    const { script, settings } = blocks[next] as Block;
    if (settings.session === session && settings.save === undefined) return readsStatus(script);
  }
  return false;
}
