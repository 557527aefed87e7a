import type { Connection } from '../protocol/connection.js';
import type { Reply } from '../protocol/process.js';
import type { Status } from '../protocol/protocol.js';
import { listLaterParts } from '../state/state-log.js';
import { type Command, countLines } from '../syntax/split.js';
import { listSteps, readsStatus, type Step } from './steps.js';

/** A statement, or a pipeline in one, in which something ended with a code other than 0. */
export interface Fault {
  /** Counted from 0 in the source that was run. */
  line: number;
  /** The statement's first line, or the name that was not found. */
  text: string;
  exitCode: number;
  /** The code of each stage, for a pipeline. */
  pipeline?: number[];
  /** Whether it gave the source its exit code. */
  last: boolean;
  /** Whether what comes next reads `$?` or PIPESTATUS, or the code is only a test's answer. */
  checked: boolean;
  /** Inside a compound command, or known only from bash's message. */
  kind?: 'nested' | 'not-found';
}

interface Surroundings {
  source: string;
  /** The line of the source on which the command starts. */
  line: number;
  /** The text of the next command. */
  following: string;
  isLast: boolean;
  /** Bash can print a subshell's text, probes and all, to a page that asks for it. */
  entersSubshells: boolean;
  /** The path of a terminal to run it on. */
  terminal?: string;
}

/** Run one command, and learn how each of its steps ended. */
export async function runCommand(
  connection: Connection,
  command: Command,
  { source, line, following, isLast, entersSubshells, terminal }: Surroundings,
): Promise<{ reply: Reply; faults: Fault[] }> {
  const steps = listSteps(command.statements, source, entersSubshells);
  const wantsPipeline = (steps.at(-1)?.pipelineLengths.length ?? 0) > 0;
  const text = addProbes(connection, source, command, steps);
  const reply = await connection.run(text, wantsPipeline, steps.length > 0 ? terminal : undefined);

  const statuses = steps.length > 1 ? connection.takeProbes() : new Map<number, Status[]>();
  if (reply.type === 'mark') statuses.set(steps.length - 1, [reply.status]);
  const statusesOf = (step: Step): Status[] => statuses.get(steps.indexOf(step)) ?? [];
  const faults = steps.flatMap((step, id): Fault[] => {
    const failed = (step.isWitness ? [] : (statuses.get(id) ?? [])).filter(
      (status) =>
        (status.code !== 0 || failedStages(step, status)) &&
        (!step.entry || isFromBody(status, statusesOf(step.entry))),
    );
    const { answersNo } = step;
    const isAnswer = typeof answersNo === 'object' ? statusesOf(answersNo).length === 0 : answersNo === true;
    const status = failed.find(({ code }) => code !== 1 || !isAnswer) ?? failed[0];
    if (!status) return [];
    const pipeline = failedStages(step, status);
    return [
      {
        line: line + countLines(source.slice(command.start, step.start)),
        text: source.slice(step.start, step.end).replace(/\n.*/s, ' …'),
        exitCode: status.code,
        ...(pipeline && { pipeline }),
        last: isLast && !step.next,
        checked:
          (isAnswer && status.code === 1) ||
          readsStatus(
            step.next ? source.slice(step.next.start, step.nested ? step.next.end : command.end) : following,
          ),
        ...(step.nested && { kind: 'nested' }),
      },
    ];
  });
  return { reply, faults };
}

function failedStages({ pipelineLengths }: Step, { pipeline = [] }: Status): number[] | undefined {
  return pipelineLengths.includes(pipeline.length) && pipeline.some((code) => code !== 0)
    ? pipeline
    : undefined;
}

/** On its first turn, a loop's body sees the status from before the loop, or that of a `$( )` in its list. */
function isFromBody({ code, pipeline = [] }: Status, before: Status[]): boolean {
  return pipeline.includes(code) && !before.some((status) => String(status.pipeline) === String(pipeline));
}

function addProbes(connection: Connection, source: string, command: Command, steps: Step[]): string {
  const { protocol, stateLog } = connection;
  const probes = steps.flatMap(({ next, pipelineLengths }, id) =>
    next ? { ...next, around: protocol.probe(id, Math.max(0, ...pipelineLengths), next.background) } : [],
  );
  const checkpoints = (stateLog ? listLaterParts(command.statements, source) : []).map(({ pos, end }) => ({
    start: pos,
    end,
    around: protocol.checkpoint(),
  }));
  const insertions = [...probes, ...checkpoints].flatMap(({ start, end, around: [open, close] }) => {
    // Where two parts start or end together, the braces of the inner one go inside.
    return [
      { at: start, rank: source.length - end, text: open },
      { at: end, rank: -start - 1, text: close },
    ];
  });
  let text = '';
  let from = command.start;
  for (const insertion of insertions.sort((a, b) => a.at - b.at || a.rank - b.rank)) {
    text += source.slice(from, insertion.at) + insertion.text;
    from = insertion.at;
  }
  return text + source.slice(from, command.end);
}
