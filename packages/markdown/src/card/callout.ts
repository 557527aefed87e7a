import { allows, type BlockOutcome, nameExitCode } from '#core';
import { box, type CardNode, element, text } from './nodes.js';

const FAILURE_WORDS: Record<string, string> = {
  timeout: 'timed out',
  unfinished: 'unfinished',
  'not-ready': 'never got ready',
};

/** `exit 127 · command not found`, with a pipeline's codes if a stage failed. */
export function describeExit(exitCode: number, pipeline: number[] | undefined): string[] {
  const parts = [`exit ${exitCode}`, nameExitCode(exitCode), pipeline && `pipeline ${pipeline.join(' | ')}`];
  return parts.filter((part) => part !== undefined);
}

export function renderCallout(outcome: BlockOutcome): CardNode[] {
  const { failures, status, block } = outcome;
  if (block.settings.save !== undefined && status === 'passed') return [];
  if (failures[0]?.rule === 'cancelled') {
    // Only in dev. The browser that gets this has missed the message to reload.
    const reload = element('meta', { httpEquiv: ['refresh'], content: '1' }, []);
    return [box('bash-exec-exit', [text('cancelled by a newer save'), reload])];
  }
  const messages = failures
    .flatMap(({ message }) => message.split('\n'))
    .map((line) => element('p', {}, [text(line)]));
  return [
    box('bash-exec-exit', [text(describe(outcome).join(' · '))]),
    ...(messages.length > 0 ? [box('bash-exec-error', messages)] : []),
  ];
}

function describe({ block, status, run, failures }: BlockOutcome): string[] {
  if (status === 'skipped') return ['skipped'];
  const exitCode = (status === 'failed' ? run?.laterExitCode : undefined) ?? run?.exitCode ?? null;
  if (exitCode === null) {
    const detail = FAILURE_WORDS[failures[0]?.rule ?? ''];
    return status === 'passed' ? ['running'] : detail ? ['failed', detail] : ['failed'];
  }
  const parts = describeExit(exitCode, run?.faults?.find((fault) => fault.last)?.pipeline);
  if (status === 'failed') parts.push(allows(block.settings.exit, exitCode) ? 'failed' : 'unexpected');
  else if (exitCode !== 0) parts.push('expected');
  if (run?.shellExited) parts.push('shell exited');
  return parts;
}
