import type { Block } from '../plan/types.js';
import type { BlockRun } from '../result/types.js';
import { isContent } from '../session/prompts.js';
import type { Exchange, Session } from '../session/read.js';
import { type Settled, settleExchange } from '../session/settle.js';

/** A command of a pasted session, with what the lines under it turned out to be. */
export interface Reading extends Settled {
  exchange: Exchange;
  /** Its index among the run's commands. -1 for one that is only a comment. */
  command: number;
}

/** None for a block that is no session. */
export function readingOf({ session, settings }: Block, run: BlockRun): Reading[] {
  if (!session) return [];
  const commands = commandsOf(session, run);
  const hasInput = settings.stdin !== undefined || Boolean(settings.answer || settings.repl);
  return session.exchanges.map((exchange, position) => {
    const command = commands[position] ?? -1;
    const output = run.commands[command]?.output ?? '';
    return { exchange, command, ...settleExchange(session, exchange, output, hasInput) };
  });
}

function commandsOf({ exchanges }: Session, { commands }: BlockRun): number[] {
  const runs = exchanges.map(({ command }) => isContent(command));
  const isOneEach = runs.filter(Boolean).length === commands.length;
  let [index, end] = [-1, 0];
  return exchanges.map(({ scriptLine }, position) => {
    if (!runs[position]) return -1;
    if (isOneEach) return ++index;
    while (end <= scriptLine && index < commands.length - 1) end += commands[++index]?.lines ?? 0;
    return index;
  });
}
