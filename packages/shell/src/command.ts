import type { Reply } from './process.js';
import type { Status } from './protocol.js';
import type { Session } from './session.js';
import { type Command, countLines } from './syntax/split.js';
import { listSteps, readsStatus, type Step } from './syntax/steps.js';

/** A statement, or a pipeline in one, in which something ended with a code other than 0. */
export interface Fault {
  /** Counted from 0 in the source that was run. */
  line: number;
  /** The statement's first line. */
  text: string;
  exitCode: number;
  /** The code of each stage, for a pipeline. */
  pipeline?: number[];
  /** Whether it gave the source its exit code. */
  last: boolean;
  /** Whether what comes next reads `$?` or PIPESTATUS. */
  checked: boolean;
}

interface Surroundings {
  source: string;
  /** The line of the source on which the command starts. */
  line: number;
  /** The text of the next command. */
  following: string;
  isLast: boolean;
}

/** Run one command, and learn how each of its steps ended. */
export async function runCommand(
  session: Session,
  command: Command,
  { source, line, following, isLast }: Surroundings,
): Promise<{ reply: Reply; faults: Fault[] }> {
  const steps = listSteps(command.statements);
  const wantsPipeline = (steps.at(-1)?.pipelineLengths.length ?? 0) > 0;
  const reply = await session.run(addProbes(session, source, command, steps), wantsPipeline);

  const statuses = steps.length > 1 ? session.takeProbes() : new Map<number, Status>();
  if (reply.type === 'mark') statuses.set(steps.length - 1, reply.status);
  const faults = steps.flatMap((step, id): Fault[] => {
    const status = statuses.get(id);
    if (!status) return [];
    const stages = status.pipeline ?? [];
    const stageFailed = step.pipelineLengths.includes(stages.length) && stages.some((code) => code !== 0);
    if (status.code === 0 && !stageFailed) return [];
    return [
      {
        line: line + countLines(source.slice(command.start, step.start)),
        text: source.slice(step.start, step.end).replace(/\n.*/s, ' …'),
        exitCode: status.code,
        ...(stageFailed && { pipeline: stages }),
        last: isLast && !step.next,
        checked: readsStatus(step.next ? source.slice(step.next.start, command.end) : following),
      },
    ];
  });
  return { reply, faults };
}

function addProbes(session: Session, source: string, command: Command, steps: Step[]): string {
  const insertions = steps.flatMap(({ next, pipelineLengths }, id) => {
    if (!next) return [];
    const [open, close] = session.protocol.probe(id, Math.max(0, ...pipelineLengths), next.background);
    // Where a statement and its last part end together, the part's brace closes first.
    return [
      { at: next.start, rank: 0, text: open },
      { at: next.end, rank: -next.start, text: close },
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
