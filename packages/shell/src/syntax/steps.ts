import { forEachChild, type Statement, type SyntaxNode } from 'unbash';
import { splitCommands } from './split.js';

/** A part of a command whose exit status is worth knowing: a statement, or a pipeline before `&&`. */
export interface Step {
  start: number;
  end: number;
  /** The lengths of the pipelines that could have ended it. PIPESTATUS of any other length is left over. */
  pipelineLengths: number[];
  /** What runs next in the same command. Nothing for the last step. */
  next?: { start: number; end: number; background: boolean };
}

export function listSteps(statements: Statement[]): Step[] {
  return statements.flatMap((statement, index) => {
    const { command } = statement;
    const parts = statement.background ? [] : command.type === 'AndOr' ? command.commands : [command];
    const steps: Step[] = [];
    for (const [position, part] of parts.entries()) {
      const after = parts[position + 1];
      const chained = command.type === 'AndOr' && command.operators[position] === '&&';
      if (after && chained && pipelineLength(part).length > 0) {
        const next = { start: after.pos, end: after.end, background: false };
        steps.push({ start: part.pos, end: part.end, pipelineLengths: pipelineLength(part), next });
      }
    }
    const after = statements[index + 1];
    steps.push({
      start: statement.pos,
      end: statement.end,
      pipelineLengths: parts.flatMap(pipelineLength),
      next: after && { start: after.pos, end: after.end, background: after.background === true },
    });
    return steps;
  });
}

function pipelineLength(node: SyntaxNode): number[] {
  if (node.type !== 'Pipeline' || node.commands.length < 2) return [];
  // In `! a | b`, a failing stage is the point.
  return node.prefixes.some((prefix) => prefix.type === 'Negation') ? [] : [node.commands.length];
}

const STATUS = /(?<!\\)\$\{?\?|PIPESTATUS/;

/** Whether the first statement of `source` looks at `$?` or `PIPESTATUS`. */
export function readsStatus(source: string): boolean {
  if (!STATUS.test(source)) return false;
  const [command] = splitCommands(`${source}\n`);
  const statement = command?.statements[0];
  if (!statement) return false;
  let text = '';
  let from = statement.pos;
  let heredocs = '';
  const skipQuoted = (node: SyntaxNode): void => {
    if (node.type === 'HereDoc') {
      if (!node.delimiter?.quoted) heredocs += node.body.text;
    } else if (node.type === 'SingleQuoted' && node.pos >= from) {
      text += source.slice(from, node.pos);
      from = node.end;
    } else {
      forEachChild(node, skipQuoted);
    }
  };
  skipQuoted(statement);
  return STATUS.test(text + source.slice(from, statement.end) + heredocs);
}
