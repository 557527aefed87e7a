import { extractPrompted, hasPrompt, startsWithPrompt } from '#shell';
import type { Meta } from '../options/meta.js';
import type { Block, Fence, PageSettings } from './types.js';

const SCRIPT_LANGUAGES = ['bash', 'sh', 'shell'];
const SESSION_LANGUAGES = ['console', 'shellsession'];
export const SHELL_LANGUAGES = [...SCRIPT_LANGUAGES, ...SESSION_LANGUAGES];

export function planBlock(fence: Fence, fenceIndex: number, meta: Meta, page: PageSettings): Block {
  const lang = fence.lang.toLowerCase();
  const source = fence.source.replace(/\r\n?/g, '\n');
  const saved = meta.options.save !== undefined;
  const isSession = !saved && SESSION_LANGUAGES.includes(lang);
  // A `console` fence with no prompt at all holds commands, or nothing would be checked.
  const prompted = !saved && (isSession ? hasPrompt(source) : startsWithPrompt(source));
  const { transcript = false, maxLines = 200, strict, timeout } = page;
  return {
    fenceIndex,
    line: fence.line,
    column: fence.column,
    lang: isSession ? 'bash' : lang,
    highlighterMeta: meta.rest,
    ...(prompted ? extractPrompted(source) : { script: source }),
    settings: {
      exit: [0],
      strict,
      timeout,
      maxLines,
      transcript: transcript || prompted || isSession,
      ...meta.options,
    },
  };
}

/** The line in the file of a line of the block's script, counted from 0. */
export function fileLine(block: Block, scriptLine: number): number {
  return block.line + 1 + (block.origins?.[scriptLine] ?? scriptLine);
}
