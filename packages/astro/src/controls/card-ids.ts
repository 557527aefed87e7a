import { digest, type Outcome } from '#core';
import { digestOutcome } from '../store/stored-pages.js';

const ID_LENGTH = 16;
const versions = new WeakMap<Outcome, string>();

export function pageId(name: string): string {
  return digest(name).slice(0, ID_LENGTH);
}

export function anchorOf(name: string, blockIndex: number): string {
  return `bash-exec-${pageId(name)}-${blockIndex}`;
}

export function versionOf(outcome: Outcome): string {
  const version = versions.get(outcome) ?? digest([outcome.text, digestOutcome(outcome)]).slice(0, ID_LENGTH);
  versions.set(outcome, version);
  return version;
}

/** Astro stores these with a page's HTML, so they must not change from one run or one server to the next. */
export function markCard(outcome: Outcome, blockIndex: number): Record<string, string> {
  return {
    id: anchorOf(outcome.name, blockIndex),
    dataBashExecPage: pageId(outcome.name),
    dataBashExecBlock: String(blockIndex),
    dataBashExecVersion: versionOf(outcome),
  };
}
