import { allows, type BlockOutcome, type BlockRun, holdsText, nameExitCode } from '#core';
import type { Words } from './labels.js';
import {
  box,
  type CardNode,
  element,
  type Look,
  NOT_CONTENT,
  NOT_SEARCHED,
  paragraph,
  text,
} from './nodes.js';
import { renderFailures } from './problems.js';

const FAILURE_WORDS: Record<string, string> = {
  timeout: 'timed out',
  unfinished: 'unfinished',
  'not-ready': 'never got ready',
};

/** `exit 127 · command not found`, with a pipeline's codes if a stage failed. */
export function describeExit(
  exitCode: number,
  pipeline: number[] | undefined,
  words: Words,
  run: BlockRun | undefined,
): string[] {
  const meaning =
    { 126: words.notExecutable, 127: words.commandNotFound }[exitCode] ?? nameExitCode(exitCode, run);
  const parts = [
    `${words.exit} ${exitCode}`,
    meaning,
    pipeline && `${words.pipeline} ${pipeline.join(' | ')}`,
  ];
  return parts.filter((part) => part !== undefined);
}

export function renderCallout(outcome: BlockOutcome, { words, pageName }: Look): CardNode[] {
  const { failures, status, block, run } = outcome;
  if (holdsText(block.settings) && status === 'passed') return [];
  if (failures[0]?.rule === 'cancelled') {
    // Only in dev. The browser that gets this has missed the message to reload.
    const reload = element('meta', { httpEquiv: ['refresh'], content: '1' }, []);
    return [box('bash-exec-exit', [paragraph('cancelled by a newer save'), reload])];
  }
  const parts = describe(outcome, words);
  const isPlainSuccess = run?.exitCode === 0 && parts.length === 1;
  if (block.settings.callout === 'nonzero' && isPlainSuccess) return [];
  return [
    box('bash-exec-exit', [
      element('p', isPlainSuccess ? NOT_CONTENT : NOT_SEARCHED, [text(parts.join(' · '))]),
    ]),
    ...(failures.length > 0 ? [renderFailures(failures, pageName)] : []),
  ];
}

function describe({ block, status, run, failures, excuse }: BlockOutcome, words: Words): string[] {
  if (status === 'skipped' && run?.lacking) return [words.notRun, `${words.needs} ${run.lacking.join(', ')}`];
  if (status === 'skipped') return [excuse ? words.notRun : words.skipped];
  const exitCode = (status === 'failed' ? run?.laterExitCode : undefined) ?? run?.exitCode ?? null;
  if (exitCode === null) {
    const detail = FAILURE_WORDS[failures[0]?.rule ?? ''];
    return status === 'passed' ? [words.running] : detail ? [words.failed, detail] : [words.failed];
  }
  const parts = describeExit(exitCode, run?.faults?.find((fault) => fault.last)?.pipeline, words, run);
  if (failures[0]?.diff) parts.push('output differs');
  else if (status === 'failed')
    parts.push(allows(block.settings.exit, exitCode) ? words.failed : words.unexpected);
  else if (exitCode !== 0) parts.push(words.expected);
  if (run?.shellExited) parts.push(words.shellExited);
  return parts;
}
