import type { Block, BlockRun, Patience } from '#page';
import { showPattern, spansOf, stripColours, tooSlow } from '#page';
import { runSource } from '../blocks/foreground.js';
import { showDuration } from '../blocks/guard.js';
import type { Layer, Task } from '../blocks/task.js';
import { isPrompt, Typist } from './typist.js';

/** `answer` and `repl`: run the block on a terminal of its own, with someone at the keyboard. */
export const typing: Layer = (task, next) => {
  const { answer, repl } = task.block.settings;
  return next(answer || repl ? { ...task, drive: runTyping(task.plan.settings.columns) } : task);
};

function runTyping(columns: number): Task['drive'] {
  return async (block, shell, workspace, guard) => {
    const keyboard = await shell.attachKeyboard(columns, guard.signal);
    const typist = new Typist(block, keyboard, workspace.scope, guard.patience);
    const working = typist.work().catch((error) => guard.abort(tooSlow(error)));
    const { onOutput, onCommand } = typist;
    const run = await runSource(block.script, shell, workspace, guard, {
      keyboard,
      onOutput,
      onCommand,
    }).finally(() => typist.stop());
    await working;
    await keyboard.detach(!run.stop && !run.shellExited);

    const missed = describeMissed(typist);
    if (run.stop?.rule === 'timeout') {
      const cause =
        missed ??
        'It may be asking something that has no answer. Add an `answer` for what the screen shows last.';
      return {
        ...run,
        stop: {
          rule: 'timeout',
          message: `Timed out after ${showDuration(block.settings.timeout)}. ${cause}`,
        },
      };
    }
    if (missed)
      return {
        ...run,
        hasCure: true,
        refusal: { rule: 'answer', message: `The block ended too soon. ${missed}` },
        hints: run.exitCode ? [missed] : [],
      };
    return withoutLastPrompts(block, run, guard.patience);
  };
}

function describeMissed({ answers: [answer], sessions }: Typist): string | undefined {
  if (answer)
    return `The question ${showPattern(answer.question)} never came. Check \`answer\` against the screen, and that the answers are in order.`;
  const [line] = [...sessions.values()].flatMap(({ lines }) => lines);
  return line === undefined
    ? undefined
    : `No prompt came for ${JSON.stringify(line)}. Check the prompt in the page against the screen.`;
}

/** The prompt at which we ended a REPL is no part of what the author showed. */
function withoutLastPrompts({ typing = [] }: Block, run: BlockRun, patience: Patience): BlockRun {
  const spans = spansOf(run);
  const commands = run.commands.map((command, index) => {
    const { from = 0, to = 0 } = spans[index] ?? {};
    const prompts = typing.find(([line]) => line >= from && line < to)?.[1].prompts;
    const lines = command.output.replace(/\n+$/, '').split('\n');
    const last = stripColours(lines.at(-1) ?? '').replace(/(?:\^D|\\q)\s*$/, '');
    if (!prompts || !isPrompt(last, prompts, patience)) return command;
    return {
      ...command,
      output: lines
        .slice(0, -1)
        .map((line) => `${line}\n`)
        .join(''),
    };
  });
  return { ...run, commands };
}
