import type { Block, BlockRun, PatternDeadline } from '#page';
import { isPrompt, showPattern, spansOf, stripColours, tooSlow, UNFINISHED } from '#page';
import { runSource } from '../blocks/foreground.js';
import { showDuration } from '../blocks/guard.js';
import type { Layer, Task } from '../blocks/task.js';
import { Typist } from './typist.js';

const FAREWELL = /(?:^| )(?:exit|logout)\s*$/;

/** `answer` and `repl`: run the block on a terminal of its own, with someone at the keyboard. */
export const typing: Layer = (task, next) => {
  const { answer, repl } = task.block.settings;
  return next(answer || repl ? { ...task, drive: runTyping(task.plan.settings.columns) } : task);
};

function runTyping(columns: number): Task['drive'] {
  return async (block, shell, workspace, guard) => {
    const keyboard = await shell.attachKeyboard(columns, guard.signal);
    const typist = new Typist(block, keyboard, workspace.scope, guard.deadline);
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
        ([...typist.scripts.values()].some(({ isOpen }) => isOpen) ? UNFINISHED : undefined) ??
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
    return withoutLastPrompts(block, run, guard.deadline);
  };
}

function describeMissed({ answers: [answer], scripts }: Typist): string | undefined {
  if (answer)
    return `The question ${showPattern(answer.question)} never came. Check \`answer\` against the screen, and that the answers are in order.`;
  const astray = [...scripts.values()].find((script) => script.astray)?.astray;
  if (astray)
    return `${JSON.stringify(astray.text)} was not typed, because it is meant for ${astray.shell}, and the prompt was still that of the shell before. Check the command that should have started the new one.`;
  const line = [...scripts.values()].flatMap(({ left }) => left)[0]?.text;
  return line === undefined
    ? undefined
    : `No prompt came for ${JSON.stringify(line)}. Check the prompt in the page against the screen.`;
}

/** The prompt at which we ended a REPL is no part of what the author showed. */
function withoutLastPrompts({ typing = [] }: Block, run: BlockRun, deadline: PatternDeadline): BlockRun {
  const spans = spansOf(run);
  const commands = run.commands.map((command, index) => {
    const { from = 0, to = 0 } = spans[index] ?? {};
    const {
      prompts,
      more,
      lines: typed = [],
    } = typing.find(([line]) => line >= from && line < to)?.[1] ?? {};
    if (!prompts) return command;
    const lines = command.output.replace(/\n+$/, '').split('\n');
    const lineAt = (index: number): string => stripColours(lines.at(index) ?? '');
    const isEnded = (line: string): boolean =>
      isPrompt(line.replace(/(?:\^D|\\q)\s*$/, ''), prompts, deadline);
    // A shell answers end-of-file with a word, on that line or the next.
    const wasTyped = /^(?:exit|logout)\b/.test(typed.at(-1) ?? '');
    const hasFarewell = !wasTyped && FAREWELL.test(lineAt(-1));
    const count = isEnded(hasFarewell ? lineAt(-1).replace(FAREWELL, '') : lineAt(-1))
      ? 1
      : hasFarewell && isEnded(lineAt(-2))
        ? 2
        : 0;
    // One that asked for more stays, to show that the statement never ran.
    if (count === 0 || (more && isPrompt(lineAt(-1), [more], deadline))) return command;
    const kept = lines.slice(0, -count);
    return { ...command, output: kept.map((line) => `${line}\n`).join('') };
  });
  return { ...run, commands };
}
