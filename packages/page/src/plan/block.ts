import type { Meta } from '../options/meta.js';
import { hasUnknownPrompt } from '../session/doubts.js';
import { isContent, promptsOf } from '../session/prompts.js';
import { readSession, type Session } from '../session/read.js';
import type { Typing } from '../session/typed.js';
import { type Block, type BlockSettings, type Fence, holdsText, type PageSettings } from './types.js';

const SCRIPT_LANGUAGES = ['bash', 'sh', 'shell', 'shellscript'];
export const SESSION_LANGUAGES = ['console', 'shellsession', 'shell-session', 'sh-session'];
export const SHELL_LANGUAGES = [...SCRIPT_LANGUAGES, ...SESSION_LANGUAGES];

/** Throws a `SlowPattern` for a `prompt` or `repl` that backtracks. */
export function planBlock(fence: Fence, fenceIndex: number, meta: Meta, page: PageSettings): Block {
  const lang = fence.lang.toLowerCase();
  const source = fence.source.replace(/\r\n?/g, '\n');
  const { transcript = false, maxLines = 200, strict, timeout, prompt, match, callout } = page;
  const settings: BlockSettings = {
    exit: [0],
    strict,
    timeout,
    maxLines,
    transcript,
    prompt,
    match,
    callout,
    ...(fence.isComment && { hide: true }),
    ...meta.options,
  };
  const isSession = !holdsText(settings) && SESSION_LANGUAGES.includes(lang);
  const session = holdsText(settings) ? undefined : findSession(source.split('\n'), isSession, settings);
  settings.transcript = meta.options.transcript ?? (transcript || isSession || session !== undefined);
  return {
    fenceIndex,
    line: fence.line,
    column: fence.column,
    lang: isSession ? 'bash' : lang,
    highlighterMeta: meta.rest,
    script: session?.script ?? source,
    session,
    settings,
    ...(meta.options.match && { mustMatch: true }),
    ...(!meta.exec && { isAuto: true }),
    ...(session && settings.repl && { typing: listTyping(session) }),
  };
}

function findSession(lines: string[], isSession: boolean, settings: BlockSettings): Session | undefined {
  const prompts = promptsOf(lines, settings.prompt, !isSession);
  const isPrompted = (line: string): boolean =>
    line.trim() !== '$' && prompts(line.trimStart()) !== undefined;
  const first = lines.find((line) => isContent(line) || isPrompted(line)) ?? '';
  // A `console` fence with no prompt at all holds commands, or nothing would be checked.
  const isPasted = isSession ? lines.some(isPrompted) || hasUnknownPrompt(first) : isPrompted(first);
  return isPasted
    ? readSession(lines, prompts, { keepsRemarks: !settings.match, repl: settings.repl })
    : undefined;
}

function listTyping({ exchanges }: Session): [number, Typing][] {
  return exchanges.flatMap(({ scriptLine, typing }): [number, Typing][] =>
    typing ? [[scriptLine, typing]] : [],
  );
}

/** The line in the file of a line of the block's script, counted from 0. */
export function fileLine(block: Block, scriptLine: number): number {
  return lineAt(block, block.session?.origins[scriptLine] ?? scriptLine);
}

/** The line in the file of a line of the block's text, counted from 0. Text from `file` stands at its fence. */
export function lineAt(block: Block, index: number): number {
  return block.file === undefined ? block.line + 1 + index : block.line;
}
